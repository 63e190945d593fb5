"""pyproject.toml declares what the package imports. scripts/check_lower_bounds.sh tries the bounds."""

import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
REQUIREMENTS = PROJECT["dependencies"] + [one for name in EXTRAS if name != "dev" for one in EXTRAS[name]]

# Pygments is what loads our lexer, and pygls fixes the version of lsprotocol.
PROVIDED_BY = {"delphin": "pydelphin", "lsprotocol": "pygls", "pygments": "rich", "vl_convert": "vl_convert_python"}


def test_each_requirement_has_a_lower_bound():
    assert [one for one in REQUIREMENTS if not re.fullmatch(r"[\w-]+>=[\d.]+", one)] == []


def test_each_imported_package_is_required():
    statement = re.compile(r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?$)", re.MULTILINE)
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "tfs").rglob("*.py"))
    imported = {a or b for text in sources for a, b in statement.findall(text)} - {"tfs", *sys.stdlib_module_names}
    assert "lark" in imported
    required = {one.partition(">=")[0].replace("-", "_") for one in REQUIREMENTS}
    assert {PROVIDED_BY.get(name, name) for name in imported} <= required


def test_the_classifiers_begin_at_the_oldest_python():
    versions = re.findall(r"Python :: (3\.\d+)", "\n".join(PROJECT["classifiers"]))
    assert PROJECT["requires-python"] == f">={versions[0]}"
