"""The fuzz targets on their seeds, without atheris, and what fuzzing has found."""

import random
import shutil

import pytest

import tfs
from fuzz.mutation import mutate
from fuzz.readers import EXAMPLES
from fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_a_target_finds_no_fault_in_its_seeds_or_near_them(name):
    target, chance = TARGETS[name], random.Random(0)
    seeds = target.seeds()
    assert seeds
    for data in [*seeds, b"", *(mutate(chance.choice(seeds), seeds, chance) for _ in range(3))]:
        target.run(data)


@pytest.fixture
def changed(tmp_path):
    """Loads a copy of an example grammar with some text added to one file."""

    def load(name, text, example="tdl"):
        shutil.copytree(EXAMPLES / example, tmp_path, dirs_exist_ok=True)
        (tmp_path / name).write_text((tmp_path / name).read_text() + text + "\n")
        return tfs.load(tmp_path / "config.tdl")

    return load


IMPOSSIBLE_NAMES = pytest.mark.parametrize("name", ["a\0b", "a" * 5000], ids=["null", "long"])


@IMPOSSIBLE_NAMES
@pytest.mark.parametrize(
    ("file", "line"),
    [("config.tdl", 'irregular-forms := "{}".'), ("english.tdl", ':include "{}".'), ("tokenizer.rpp", "<{}")],
)
def test_an_impossible_file_name_is_an_error_at_its_place(changed, file, line, name):
    with pytest.raises(tfs.GrammarError) as caught:
        changed(file, line.format(name))
    assert caught.value.diagnostics[0].position.file.endswith(file)


@IMPOSSIBLE_NAMES
@pytest.mark.parametrize("setting", ["quickcheck-code", "version"])
def test_an_optional_file_of_an_impossible_name_is_missing(changed, setting, name):
    assert len(list(changed("config.tdl", f'{setting} := "{name}".').parse("The mice will sleep."))) == 1
