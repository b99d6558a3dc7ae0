import pytest

from enor.settings import converted


@pytest.mark.parametrize(
    ("text", "depths"),
    [
        *(
            (text, (1650.5, 1750))
            for text in ("1650.5-1750", "1650.5 to 1750", "1750 – 1650.5", "1650.5 1750")
        ),
        *((text, (-20, -10)) for text in ("-20--10", "-20 to -10", "-20, -10", "-20 -10")),
        ("1e-1..5", (0.1, 5)),
    ],
)
def test_depths_are_read_as_people_write_a_range(text, depths):
    assert converted({"bar.depth": text}) == {"bar.depth": depths}
