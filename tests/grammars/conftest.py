import pytest

import tfs


@pytest.fixture(scope="session")
def de_en():
    """The load that `tfs.translate` uses too."""
    return tfs.Translator.bundled("de", "en").grammar
