import contextlib
import tomllib

from hypothesis import assume, given
from hypothesis import settings as options
from hypothesis import strategies as st

from enor import Settings, SettingsError
from enor.settings import OF_READING, PARAMETERS, preset_names, require_resolvable
from enor.settings.kinds import Choice, Count, Numbers, Real
from enor_app.session.address import address_of, read_address
from enor_app.session.state import Choices, State, View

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
    with contextlib.suppress(SettingsError):  # the page refuses what the grid cannot resolve
        require_resolvable(settings)
        state, problems = read_address(None, address_of(State(Choices(preset, settings), View())))
        assert (state.choices.settings, problems) == (settings, [])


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
