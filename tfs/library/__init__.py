"""The bundled `.tfs` files. The wheel holds the repository's knowledge folders as subpackages of this one."""

from __future__ import annotations

import functools
from importlib import resources
from pathlib import Path

FOLDERS = ("grammar", "hierarchy", "transfer")


@functools.cache
def _folder(name: str) -> Path:
    return Path(str(resources.files(f"{__name__}.{name}")))


def find(name: str) -> Path | None:
    """Return the path of the bundled file that a name such as `transfer/de-en` stands for, or None."""
    folder, _, rest = name.removesuffix(".tfs").partition("/")
    if folder not in FOLDERS or not rest or ".." in rest:
        return None
    path = _folder(folder) / f"{rest}.tfs"
    return path if path.is_file() else None


def model(direction: str) -> Path | None:
    """Return the path of the bundled ranking model for a direction such as `en-de`, or None."""
    path = _folder("transfer") / "models" / f"{direction}.mem"
    return path if path.is_file() else None


def table(name: str) -> Path:
    """Return the path of a bundled table that goes with the hierarchy, such as `umrs-as-mrs`."""
    return _folder("hierarchy") / f"{name}.toml"


def names() -> list[str]:
    """The names of all bundled files."""
    return sorted(
        f"{folder}/{path.relative_to(_folder(folder)).with_suffix('').as_posix()}"
        for folder in FOLDERS
        for path in _folder(folder).rglob("*.tfs")
    )


def name_of(path: Path) -> str | None:
    """Return the name that messages give a bundled file, or None if the path leads to another file."""
    for folder in FOLDERS:
        home = _folder(folder).parts
        if path.parts[: len(home)] == home:
            return "/".join([folder, *path.parts[len(home) :]])
    return None
