"""The command `tfs`. This package reads arguments and writes output, and leaves all other work to the library.

A subcommand's module is imported only when that subcommand runs, so `tfs --help` does not load the engine.
"""

from __future__ import annotations

import gc
import importlib
import sys
from importlib.machinery import ExtensionFileLoader
from importlib.util import find_spec
from typing import Any

import click

from tfs.cli import console
from tfs.version import VERSION

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_SUMMARIES = {
    "check": "Load a grammar and report its faults.",
    "draw": "Draw a structure, a rule, a tree or the hierarchy.",
    "generate": "Generate sentences from representations.",
    "lsp": "Run the language server for an editor.",
    "parse": "Parse sentences, with one result for each derivation.",
    "query": "Find the solutions of terms with calls.",
    "search": "Print or count the matches of a pattern in a corpus.",
    "show": "Print a type, entry, rule or relation in full.",
    "subsumes": "Test whether one term subsumes another.",
    "tau": "Transfer sentences by recursion over their parse trees.",
    "test": "Test a grammar on a suite, or test transfer rules.",
    "train": "Learn a ranking model from treebanks or from translations.",
    "transfer": "Transfer representations to another language.",
    "translate": "Translate text by parsing, transfer and generation.",
    "unify": "Unify terms, or explain their clash.",
    "why": "Explain which rules applied, or which step failed.",
}


def subcommand(name: str) -> click.Command:
    """Import a subcommand from the module of the same name."""
    module = importlib.import_module(f"tfs.cli.{'terms' if name in ('subsumes', 'unify') else name}")
    command: click.Command = getattr(module, name)
    return command


class _Program(click.Group):
    """The group of subcommands. It turns a user's error into a message and an exit status, without a traceback."""

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """Run as a whole process. A grammar's many objects live until the end, so garbage collection is made rare."""
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        console.secure_streams()
        try:
            return super().__call__(*arguments, **options)
        except OSError as error:  # from printing the help or the version
            console.print_message(console.describe(error))
            sys.exit(console.USAGE_ERROR)
        finally:
            console.discard_output()
            gc.freeze()  # skip the final collection, since the operating system frees the memory faster

    def main(self, *arguments: Any, **options: Any) -> Any:
        console.use_utf8()
        return super().main(*arguments, **options)

    def resolve_command(self, context: click.Context, words: list[str]) -> tuple[str | None, Any, list[str]]:
        """Replace the placeholder that the help lists with the real subcommand."""
        name, _, rest = super().resolve_command(context, words)
        return name, name and subcommand(name), rest

    def invoke(self, context: click.Context) -> Any:
        from tfs.errors import Error
        from tfs.text.saving import protecting_inputs

        try:
            with console.printing_warnings(), protecting_inputs():
                return super().invoke(context)
        except KeyboardInterrupt:
            context.exit(console.INTERRUPTED)
        except BrokenPipeError:
            context.exit(console.PIPE_CLOSED)
        except (Error, OSError) as error:
            console.print_message(console.describe(error))
            context.exit(console.USAGE_ERROR)


def _print_version(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        kernel = find_spec("tfs.structure.kernel")
        compiled = kernel is not None and isinstance(kernel.loader, ExtensionFileLoader)
        console.write(f"tfs {VERSION} ({'compiled' if compiled else 'interpreted'})")
        context.exit()


@click.group(
    "tfs",
    cls=_Program,
    commands=[click.Command(name, short_help=summary) for name, summary in _SUMMARIES.items()],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 if every input had a result, 1 if some had none, 2 for a wrong call or a faulty grammar.",
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version, and whether the kernel is compiled.",
)
def main() -> None:
    """Typed feature structures, and semantic transfer built on them."""
