import pytest
from click.testing import CliRunner

from tfs.cli import main

RULES = """\
num = sg | pl.
handle < top.
pair :: [L num, R num].
relation :: [HD handle, N integer].
language de.  büro, termin, okay, tisch, gut : relation.
language en.  office, date, appointment, okay, good : relation.
language fr.  bureau : relation.
transfer de <=> en.
rule büro <=> office.
rule termin <=> date.
rule termin <=> appointment.
rule praise: gut if (büro or termin) -> good.
transfer de <=> fr.
rule büro <=> bureau.
"""
MRS_RULES = """\
use "hierarchy/mrs".
language ja.  _inu_n : relation.
language en.  _dog_n_1 : relation.
transfer ja <=> en.
rule _inu_n <=> _dog_n_1.
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command in a folder that holds rules.tfs, which is the default grammar, and mrs.tfs."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.tfs").write_text(RULES, encoding="utf-8")
    (tmp_path / "mrs.tfs").write_text(MRS_RULES, encoding="utf-8")

    def invoke(command, *arguments, grammar="rules.tfs", stdin=None):
        return CliRunner().invoke(main, [command, "-g", grammar, *arguments], stdin, catch_exceptions=False)

    return invoke
