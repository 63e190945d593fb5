"""Finds and reads the files of a grammar, and keeps their texts."""

from __future__ import annotations

import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from tfs import library
from tfs.errors import (
    BuiltSource,
    Diagnostic,
    GrammarError,
    LimitError,
    NotFoundError,
    PythonCall,
    ReadError,
    Source,
    suggestion,
)
from tfs.limits import Limits
from tfs.text.decoding import decode, tidy
from tfs.text.quotes import plain_tdl
from tfs.text.sizes import read_file

_LOADING_CALL = re.compile(r"[(:]\s*(?:lkb-load-lisp|read-[a-z-]+-aux|read-cached-[a-z-]+)\s", re.IGNORECASE)


class Files:
    """The texts of a grammar's files, by number, the root file first. They suffice to compile the grammar again."""

    def __init__(self, root: Source, path: Path | None = None, unsaved: Mapping[Path, str] | None = None) -> None:
        """`unsaved` has the texts that an editor holds in place of some files, by the files' resolved paths."""
        self.sources = [root]
        self.unsaved = unsaved or {}
        self.links: dict[tuple[int, str], int] = {}
        """For the number of a file and a name that the file refers to, the number of the file that the name led to."""
        self.limits = Limits()
        self._paths = [path]
        self._numbers = {path.resolve(): 0} if path else {}

    @classmethod
    def from_text(cls, text: str, name: str) -> Files:
        return cls(_source(name, tidy(text)))

    @classmethod
    def from_path(cls, name: str | PathLike[str], limits: Limits | None = None) -> Files:
        try:
            path, shown = locate(Path(), str(name))
            return cls(_read(path, shown, limits or Limits()), path)
        except LimitError as error:
            raise GrammarError(Diagnostic(str(error))) from error
        except NotFoundError as error:
            raise GrammarError(Diagnostic(error.args[0], hint=error.args[1])) from None
        except ReadError as error:
            raise GrammarError(*error.diagnostics) from None

    def root_only(self) -> Files:
        """Return a new `Files` with the same root, and with no other file read yet."""
        files = Files(self.sources[0], self._paths[0], self.unsaved)
        files.limits = self.limits
        return files

    def used(self, user: int, name: str) -> int:
        """Return the number of the file that `use "name"` means in file `user`. Raise `tfs.Error` if that fails."""
        if (user, name) not in self.links:
            own = self._paths[user]
            path, shown = locate(own.parent if own else Path(), name)
            if (real := path.resolve()) not in self._numbers:
                is_unsaved = real in self.unsaved
                self.sources.append(
                    Source(shown, self.unsaved[real]) if is_unsaved else self._read_further(path, shown)
                )
                self._paths.append(path)
                self._numbers[real] = len(self.sources) - 1
            self.links[user, name] = self._numbers[real]
        return self.links[user, name]

    def beside(self, user: int, name: str) -> int:
        """Like `used`, but for an exact path relative to the file `user`, as TDL names its files."""
        if (user, name) not in self.links:
            folder = (self._paths[user] or Path(self.sources[user].name)).parent
            path = Path(os.path.normpath(_path_on_disk(folder, name)))
            if path not in self._paths:
                text = self.unsaved.get(Path(os.path.realpath(path))) if self.unsaved else None
                self.sources.append(self._read_further(path, str(path)) if text is None else _source(str(path), text))
                self._paths.append(path)
            self.links[user, name] = self._paths.index(path)
        return self.links[user, name]

    def _read_further(self, path: Path, shown: str) -> Source:
        if len(self.sources) >= self.limits.files:
            raise LimitError("files", self.limits.files, "the grammar has too many files")
        return _read(path, shown, self.limits)

    def fingerprint(self) -> str:
        """A digest of all that was read."""
        content = [[source.text for source in self.sources], sorted(self.links.items())]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()

    def to_json(self) -> str:
        sources = [[source.name, source.text] for source in self.sources]
        root = self.sources[0]
        built = {"starts": root.starts, "calls": root.calls} if isinstance(root, BuiltSource) else {}
        return json.dumps({"sources": sources, "links": [*self.links.items()], **built})

    @classmethod
    def from_json(cls, text: str) -> Files:
        content = json.loads(text)
        root = Source(*content["sources"][0])
        if "calls" in content:
            root = BuiltSource(root.name, root.text, 1, content["starts"], [*map(PythonCall._make, content["calls"])])
        files = cls(root)
        files.sources += [Source(*pair) for pair in content["sources"][1:]]
        files._paths *= len(files.sources)
        files.links = {(user, name): used for (user, name), used in content["links"]}
        return files


def is_tdl(source: Source) -> bool:
    """Whether a source is a TDL file, or the configuration or the LKB script of a TDL grammar."""
    return source.name.lower().endswith(".tdl") or is_lkb_script(source)


def is_fcfg(source: Source) -> bool:
    """Whether a source is a grammar of NLTK's: by its name, or else since it has productions and no full stops."""
    name = source.name.lower()
    if name.endswith((".fcfg", ".tfs", ".tdl")):
        return name.endswith(".fcfg")
    lines = re.findall(r"(?m)^[ \t]*([^\s#%].*)", source.text)
    is_production = lines and re.match(r"[\w-]+(?:[\[/].*)?\s*(?:->|→)", lines[0])
    return bool(is_production) and not any(line.partition("%")[0].rstrip().endswith(".") for line in lines)


def is_lkb_script(source: Source) -> bool:
    """Whether a source starts as Lisp does, and has one of the LKB's loading calls. A script may have any name."""
    is_lisp = not source.name.lower().endswith((".tfs", ".tdl")) and re.match(r"\s*(?:[(;]|#[|+-])", source.text)
    return bool(is_lisp and _LOADING_CALL.search(source.text))


def locate(folder: Path, name: str) -> tuple[Path, str]:
    """Find a file in `folder`, or else among the bundled files. Return its path, and the name that messages show."""
    try:
        for path in (_path_on_disk(folder, f"{name}.tfs"), _path_on_disk(folder, name)):
            if path.exists() and not path.is_dir():
                return path, library.name_of(path) or str(path)
        bundled = library.find(name)
        if bundled is not None:
            return bundled, library.name_of(bundled) or str(bundled)
        neighbours = [str(Path(name).parent / path.stem) for path in (folder / name).parent.glob("*.tfs")]
    except (OSError, ValueError):
        neighbours = []
    hint = suggestion(name.removesuffix(".tfs"), dict.fromkeys([*neighbours, *library.names()]))
    raise NotFoundError(f"there is no file or bundled grammar {name!r}", hint)


def _path_on_disk(folder: Path, name: str) -> Path:
    """Join a folder and a name. A grammar has composed accents, but a file name from macOS may have decomposed ones."""
    for part in Path(name).parts:
        decomposed = folder / unicodedata.normalize("NFD", part)
        is_decomposed = not part.isascii() and not os.path.exists(folder / part) and os.path.exists(decomposed)
        folder = decomposed if is_decomposed else folder / part
    return folder


def _source(name: str, text: str) -> Source:
    """Make a source. Typographic quotes become plain in TDL files, but not in side files such as a tokenizer's."""
    return Source(name, plain_tdl(text) if name.lower().endswith((".tdl", ".mtr")) else text)


def _read(path: Path, shown: str, limits: Limits) -> Source:
    try:
        return _source(shown, decode(read_file(path, limits), shown))
    except OSError as error:
        raise NotFoundError(f"cannot read {shown}: {error.strerror}", None) from None
    except ValueError:  # a null character, or one that the file system's encoding lacks
        raise NotFoundError(f"no file can have the name {shown!r}", None) from None
