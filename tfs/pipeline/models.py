"""Finds the ranking model for the translations of some grammars.

The model is the one that the rules' grammar was given by `with_model`. Otherwise, a grammar that is or uses a bundled
pair such as `transfer/de-en` has that pair's model for the direction, such as `transfer/models/en-de.mem`.
"""

from __future__ import annotations

import functools
import marshal
import zlib
from pathlib import Path

from tfs import library
from tfs.cache import folder
from tfs.limits import collector_paused
from tfs.pipeline.ranking import Ranker
from tfs.pipeline.search import Grammars
from tfs.ranking.mem import read_model
from tfs.ranking.model import Model


def ranker_of(grammars: Grammars) -> Ranker | None:
    """Return the ranker for some grammars, or None if they have no model for translations."""
    rules = grammars.rules
    if rules.has_chosen_model:
        return None if rules.translation_model is None else Ranker(grammars, rules.translation_model)
    source, target = grammars.source, grammars.target
    used = {file.name for file in rules.internal.files.sources}
    path = library.model(f"{source}-{target}")
    if path is None or not used & {f"transfer/{source}-{target}.tfs", f"transfer/{target}-{source}.tfs"}:
        return None
    names = {file.name for one in (grammars.parser, rules, grammars.generator) for file in one.internal.files.sources}
    own_files = {name for name in names if not library.find(name)}
    return Ranker(grammars, _bundled(path, rules.internal.uses_cache), own_files=own_files)


@functools.cache
def _bundled(path: Path, uses_cache: bool) -> Model:
    """Reading the text takes a tenth of a second, which the cache saves each later command."""
    key = str(path), zlib.crc32(path.read_bytes())
    if uses_cache and (stored := folder.read(key, ".model")) is not None:
        with collector_paused():
            return Model(marshal.loads(stored))
    model = read_model(path)
    if uses_cache:
        folder.write(key, ".model", lambda: marshal.dumps(dict(model.weights)))
    return model
