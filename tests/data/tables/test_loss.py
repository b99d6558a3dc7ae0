import pytest

from enor import Settings, SettingsError


def losses(tmp_path, heading, first, second, columns=""):
    path = tmp_path / "layers.csv"
    path.write_text(
        f"thickness;E;density;{heading}\n1;70;2700;{first}\n1;3;1200;{second}\n", encoding="utf-8"
    )
    return Settings({"bar.table": path, **({"bar.columns": columns} if columns else {})})["bar.layer_loss"]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Q", "1000", "20"),
        ("Quality factor (-)", "1,000", "20"),
        ("loss factor", "0,0010", "0,05"),
        ("tan δ", "1e-3", "0.05"),
        ("η [%]", "0.1", "5"),
        ("1/Q", "0.1%", "5 %"),
        ("Damping ratio", "0.0005", "0.0250"),
        ("zeta_percent", "0.05", "2.5"),
    ],
)
def test_each_measure_of_loss_gives_the_same_layers(tmp_path, heading, first, second):
    assert losses(tmp_path, heading, first, second) == pytest.approx((0.001, 0.05))


def test_an_empty_cell_loses_nothing(tmp_path):
    assert losses(tmp_path, "Q", "", "20") == (0, 0.05)
    assert losses(tmp_path, "Q", "inf", "none") == ()


@pytest.mark.parametrize("heading", ["loss", "Damping", "loss factor", "damping ratio"])
def test_a_column_that_could_be_q_or_per_cent_is_a_question(tmp_path, heading):
    with pytest.raises(SettingsError, match=r"Say which in bar\.columns"):
        losses(tmp_path, heading, "8", "10")
    assert losses(tmp_path, heading, "8", "10", f"Q: {heading}") == (0.125, 0.1)
    assert losses(tmp_path, heading, "8", "10", f"loss factor: {heading} (%)") == (0.08, 0.1)
    assert losses(tmp_path, heading, "8", "10", "loss: none") == ()


@pytest.mark.parametrize(
    ("heading", "value", "words"),
    [
        ("Q", "0", "at least 5"),
        ("Q", "-20", "at least 5"),
        ("Q", "4.9", "at least 5"),
        ("Q", "high", "not a number"),
        ("loss factor", "-0.01", "negative"),
        ("loss factor (%)", "30", "below the limit of 5"),
    ],
)
def test_an_impossible_loss_is_refused_with_its_row(tmp_path, heading, value, words):
    with pytest.raises(SettingsError, match=f"3.*{words}"):
        losses(tmp_path, heading, "", value)


@pytest.mark.parametrize("q", [0, -3, 4.9, float("nan"), "low"])
def test_an_impossible_q_is_refused_by_name(q):
    with pytest.raises(SettingsError, match=r"bar\.q2"):
        Settings({"bar.q2": q})
