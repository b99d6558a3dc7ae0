import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(each.parent.relative_to(ROOT).parts) for each in ROOT.glob("enor*/**/__init__.py")}
    assert found == set(listed) - {"enor_assets"}
