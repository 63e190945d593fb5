"""Write docs/reference/python.md from the docstrings of the public names. Run this after you change one of them.

The docstrings and signatures are read from the sources, so the page is the same with and without compiled modules.
A member is left out if it has no docstring, or if its docstring begins with "Internal".
"""

import ast
import functools
import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "reference" / "python.md"
WIDTH = 100

INTRODUCTION = """\
<!-- scripts/api_reference.py writes this page. To change the page, change a docstring and run the script. -->

# Python

This page describes every public name, as `help()` does. What is not listed here may change. The
[tutorial](../tutorial.md) is an easier start."""

GROUPS = {
    "Feature structures": "FeatureStructure unify generalize default_unify from_nltk Variable NodeId Type",
    "Grammars": "load loads Grammar Limits",
    "Python functions as relations": "relation Solution Event",
    "Representations and search": "Representation Match semantics.codecs.encode",
    "Transfer": "Result Step Problem",
    "Parsing and generation": "Parse Sentence Tree grammar.parsing.parser.Parses grammar.parsing.parser.Piece "
    "grammar.generation.generator.Sentences",
    "Translation": "translate Translator Translation Segment",
    "Ranking": "Model train Training",
    "Errors": "Error ReadError GrammarError DataError ParseError GenerationError TranslationError UnificationError "
    "NotFoundError LimitError Diagnostic Finding Position",
}
"""The names of `tfs` under their headings. A name with dots stands in a module below `tfs`."""

MODULES = ["builder", "draw", "draw.matrix", "report", "batch", "delphin", "strategies"]
"""Each of these modules is a section, with the names of its `__all__`."""

FIRST = ["GrammarBuilder", "Declarations", "Rules", "Classes", "run", "Outcome", "Processor", "build"]
"""The names that open their module's section."""

GUIDES = {
    "Feature structures": "guides/python-data.md reference/constraints.md",
    "Grammars": "reference/language.md guides/nltk.md guides/debugging.md",
    "Python functions as relations": "guides/grammars-in-code.md",
    "Representations and search": "guides/searching.md guides/treebanks.md guides/graphs.md",
    "Transfer": "guides/writing-rules.md",
    "Parsing and generation": "guides/writing-grammars.md",
    "Translation": "guides/translating.md",
    "Ranking": "guides/ranking.md",
    "tfs.builder": "guides/grammars-in-code.md",
    "tfs.draw": "guides/drawing.md",
    "tfs.report": "guides/drawing.md",
    "tfs.delphin": "guides/delphin.md",
    "tfs.strategies": "guides/debugging.md",
}

FIELDS_ELSEWHERE = {"Limits": "[Limits and input](limits.md) lists the fields and their defaults."}

SECTION = re.compile(r"(Args|Attributes|Raises|Returns|Yields):\n(.*)", re.DOTALL)


@functools.cache
def source_of(module: str) -> ast.Module:
    path = ROOT.joinpath(*module.split("."))
    return ast.parse((path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_text(encoding="utf-8"))


def definition(value: Any) -> ast.FunctionDef | ast.ClassDef:
    """The last definition of that name, which follows any overloads."""
    named = [one for one in source_of(value.__module__).body if isinstance(one, ast.FunctionDef | ast.ClassDef)]
    return [one for one in named if one.name == value.__name__][-1]


def markdown(docstring: str) -> Iterator[str]:
    """The paragraphs of a docstring, with its sections as lists and its examples as code."""
    prose, prompt, examples = docstring.partition(">>> ")
    for paragraph in filter(None, prose.strip().split("\n\n")):
        if not (section := SECTION.fullmatch(paragraph)):
            yield paragraph
        elif section[1] in ("Returns", "Yields"):
            yield f"*{section[1]}:* {textwrap.dedent(section[2])}"
        else:
            yield f"*{section[1].replace('Args', 'Arguments')}:*"
            entries = re.split(r"\n(?=\S)", textwrap.dedent(section[2]))
            parts = (entry.replace("\n    ", "\n  ").partition(": ") for entry in entries)
            yield "\n".join(f"- `{names.replace(', ', '`, `')}`: {text}" for names, _, text in parts)
    if examples:
        yield f"```pycon\n{prompt}{examples}\n```"


def signature(name: str, function: ast.FunctionDef) -> str:
    """A code block with the parameters and the result type. A long list of parameters has one on each line."""
    arguments = function.args
    positional = [*arguments.posonlyargs, *arguments.args]
    defaults = [None] * (len(positional) - len(arguments.defaults)) + arguments.defaults

    def parameter(argument: ast.arg, default: ast.expr | None = None) -> str:
        return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")

    parts = list(map(parameter, positional, defaults))
    if arguments.posonlyargs:
        parts.insert(len(arguments.posonlyargs), "/")
    if arguments.vararg or arguments.kwonlyargs:
        parts.append("*" + (parameter(arguments.vararg) if arguments.vararg else ""))
    parts += map(parameter, arguments.kwonlyargs, arguments.kw_defaults)
    if arguments.kwarg:
        parts.append("**" + parameter(arguments.kwarg))
    parts = [part for part in parts if part not in ("self", "cls")]
    result = f" -> {ast.unparse(function.returns)}" if function.returns and not function.name.startswith("__") else ""
    text = f"{name}({', '.join(parts)}){result}"
    if len(text) > WIDTH:
        text = "".join([f"{name}(\n", *(f"    {part},\n" for part in parts), f"){result}"])
    return f"```python\n{text}\n```"


def is_public(name: str, docstring: str) -> bool:
    return not name.startswith("_") and not docstring.startswith("Internal")


def is_property(function: ast.FunctionDef) -> bool:
    return any(ast.unparse(decorator).endswith("property") for decorator in function.decorator_list)


def assignments(body: list[ast.stmt]) -> Iterator[tuple[str, ast.expr | None, str]]:
    """The target, the annotation and the docstring of each assignment. Its docstring is the string that follows it."""
    for statement, following in zip(body, [*body[1:], None], strict=True):
        is_string = isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant)
        docstring = inspect.cleandoc(str(following.value.value)) if is_string else ""
        if isinstance(statement, ast.AnnAssign):
            yield ast.unparse(statement.target), statement.annotation, docstring
        elif isinstance(statement, ast.Assign):
            yield ast.unparse(statement.targets[0]), None, docstring


def item(name: str, annotation: ast.expr | None, docstring: str) -> str:
    head = f"- `{name}: {ast.unparse(annotation)}`" if annotation else f"- `{name}`"
    text = "\n\n".join(markdown(docstring))
    return f"{head}\n{textwrap.indent(text, '  ')}" if text else head


def attributes(body: list[ast.stmt]) -> dict[str, str]:
    """The list items for a class's fields, its properties, and the attributes that `__init__` describes."""
    found = [one for one in assignments(body) if one[1] or one[2]]
    for function in body:
        if isinstance(function, ast.FunctionDef) and function.name == "__init__":
            own = [one for one in assignments(function.body) if one[2] and re.fullmatch(r"self\.\w+", one[0])]
            found += [(name.removeprefix("self."), *rest) for name, *rest in own]
        elif isinstance(function, ast.FunctionDef) and is_property(function) and ast.get_docstring(function):
            found.append((function.name, function.returns, ast.get_docstring(function)))
    return {name: item(name, annotation, text) for name, annotation, text in found if is_public(name, text)}


def class_entry(title: str, cls: type, titles: dict[Any, str]) -> Iterator[str]:
    """A class has its own members, and those that it inherits from classes which have no entry on the page."""
    listed = [base for base in cls.__mro__[1:] if base in titles]
    unlisted = [base for base in cls.__mro__ if not any(base in other.__mro__ for other in listed)]
    body = [one for base in unlisted[::-1] if base.__module__.startswith("tfs.") for one in definition(base).body]
    methods = {one.name: one for one in body if isinstance(one, ast.FunctionDef) and not is_property(one)}
    docstring = ast.get_docstring(definition(cls)) or ""
    constructor = methods.get("__init__") or methods.get("__new__")
    # Programs get the instances of the other classes from calls, so the constructors of those classes may change.
    if constructor and re.search(rf"^Args:|>>> .*\b{cls.__name__}\(", docstring, re.MULTILINE):
        yield signature(title, constructor)
    if bases := [link(titles[base]) for base in cls.__bases__ if base in titles]:
        yield f"A subclass of {' and '.join(bases)}."
    yield from markdown(docstring)
    if cls.__name__ in FIELDS_ELSEWHERE:
        yield FIELDS_ELSEWHERE[cls.__name__]
        return
    if items := attributes(body):
        yield "*Attributes:*"
        yield "\n".join(items.values())
    for name, method in methods.items():
        if (text := ast.get_docstring(method)) and is_public(name, text):
            yield f"#### {cls.__name__}.{name}"
            yield signature(name, method)
            yield from markdown(text)


def link(heading: str, text: str = "") -> str:
    return f"[{text or heading}](#{heading.lower().replace('.', '').replace(' ', '-')})"


def link_to_page(path: str) -> str:
    title = (ROOT / "docs" / path).read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
    return f"[{title}](../{path})"


def sections() -> dict[str, dict[str, Any]]:
    """For each heading, the functions and classes under their titles."""
    found: dict[str, dict[str, Any]] = {}
    for heading, names in GROUPS.items():
        found[heading] = {}
        for path in names.split():
            home, _, name = f"tfs.{path}".rpartition(".")
            module = importlib.import_module(home)
            # A class that programs only get from a call has no public place to be imported from.
            title = f"tfs.{path}" if name in getattr(module, "__all__", ()) else name
            found[heading][title] = getattr(module, name)
    for path in MODULES:
        module = importlib.import_module(f"tfs.{path}")
        names = [name for name in FIRST if name in module.__all__] + sorted(module.__all__)
        values = {f"tfs.{path}.{name}": getattr(module, name) for name in names}
        found[f"tfs.{path}"] = {title: value for title, value in values.items() if has_docstring(value)}
    return found


def has_docstring(value: Any) -> bool:
    """Constants and type aliases have no docstring of their own."""
    return callable(value) and value.__module__.startswith("tfs")


def paragraphs() -> Iterator[str]:
    found = sections()
    titles = {value: title for entries in found.values() for title, value in entries.items()}
    yield INTRODUCTION
    yield from markdown(ast.get_docstring(source_of("tfs")) or "")
    rows = (
        f"| {link(heading)} | {', '.join(link(title, title.rpartition('.')[2]) for title in entries)} |"
        for heading, entries in found.items()
    )
    yield "\n".join(["| Section | Names |", "|---|---|", *rows])
    for heading, entries in found.items():
        yield f"## {heading}"
        if heading not in GROUPS:
            yield from markdown(ast.get_docstring(source_of(heading)) or "")
        if heading in GUIDES:
            yield f"See also: {', '.join(map(link_to_page, GUIDES[heading].split()))}."
        for title, value in entries.items():
            yield f"### {title}"
            node = definition(value)
            if isinstance(node, ast.ClassDef):
                yield from class_entry(title, value, titles)
            else:
                yield signature(title, node)
                yield from markdown(ast.get_docstring(node) or "")


def page() -> str:
    return "\n\n".join(paragraphs()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
