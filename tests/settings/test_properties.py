import contextlib
import tomllib
from urllib.parse import parse_qsl

from hypothesis import assume, given
from hypothesis import settings as options
from hypothesis import strategies as st

from enor import Settings, SettingsError
from enor.settings import OF_READING, PARAMETERS, preset_names
from enor.settings.kinds import Choice, Count, Numbers, Real
from enor_app.session.link import query_string, read_link

seeded = options(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=["filter_too_much", "too_slow"],
)


def values_of(parameter):
    if isinstance(parameter, Choice):
        return st.sampled_from(parameter.objects)
    if isinstance(parameter, Count):
        return st.integers(*parameter.bounds)
    numbers = st.floats(*parameter.bounds)
    if isinstance(parameter, Numbers):
        numbers = st.lists(numbers, min_size=parameter.counts[0], max_size=2, unique=True).map(sorted)
    return st.one_of(numbers, *map(st.just, parameter.words))


KEYS = [
    key
    for key, kind in PARAMETERS.items()
    if isinstance(kind, Choice | Count | Real | Numbers) and key not in OF_READING
]
entries = st.sampled_from(KEYS).flatmap(lambda key: st.tuples(st.just(key), values_of(PARAMETERS[key])))
rows = st.lists(st.tuples(*[st.floats(0.1, 1000)] * 3), max_size=3)


@seeded
@given(st.lists(entries, max_size=5).map(dict), rows, st.sampled_from(preset_names()))
def test_settings_round_trip_through_toml_and_the_address(changes, layers, preset):
    settings = None
    with contextlib.suppress(SettingsError):
        settings = Settings(changes | {"bar.layers": layers}, preset=preset)
    assume(settings is not None)
    assert Settings(tomllib.loads(settings.to_toml())) == settings
    link = read_link(dict(parse_qsl(query_string(preset, settings)[1:], keep_blank_values=True)))
    assert (Settings(link.changes, preset=link.preset), link.problems) == (settings, [])


@seeded
@given(
    st.sampled_from(list(PARAMETERS)),
    st.one_of(st.text(), st.floats(), st.integers(), st.none(), st.lists(st.floats())),
)
def test_any_value_gives_settings_that_can_be_stored_or_a_refusal(key, value):
    try:
        settings = Settings({key: value})
    except SettingsError as refusal:
        assert any(words in str(refusal) for words in (key, "limit", "table", "wave record"))
    else:
        assert Settings(tomllib.loads(settings.to_toml())) == settings
