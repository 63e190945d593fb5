"""The command `tfs`: arguments and output only. A command imports the engine when it runs, so that help is quick."""

from __future__ import annotations

import gc
import sys
from importlib.machinery import ExtensionFileLoader
from importlib.util import find_spec
from typing import Any

import click

from tfs.cli import console
from tfs.cli.check import check
from tfs.cli.draw import draw
from tfs.cli.generate import generate
from tfs.cli.grammar import show
from tfs.cli.lsp import lsp
from tfs.cli.parse import parse
from tfs.cli.query import query
from tfs.cli.tau import tau
from tfs.cli.terms import subsumes, unify
from tfs.cli.test import test
from tfs.cli.transfer import transfer
from tfs.cli.translate import translate
from tfs.cli.why import why
from tfs.version import VERSION

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Program(click.Group):
    """Ends every command without a traceback, unless the fault is the program's own."""

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """The command as a whole process. A grammar is many objects that live to the end, so scanning them is waste."""
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        console.secure_streams()
        try:
            return super().__call__(*arguments, **options)
        except OSError as error:  # from printing the help or the version
            console.tell(console.describe(error))
            sys.exit(console.WRONG_CALL)
        finally:
            console.discard_output()
            gc.freeze()  # the system frees the memory faster

    def main(self, *arguments: Any, **options: Any) -> Any:
        console.use_utf8()
        return super().main(*arguments, **options)

    def invoke(self, context: click.Context) -> Any:
        from tfs.errors import Error
        from tfs.text.saving import protecting_inputs

        try:
            with console.telling_warnings(), protecting_inputs():
                return super().invoke(context)
        except KeyboardInterrupt:
            context.exit(console.INTERRUPTED)
        except BrokenPipeError:
            context.exit(console.PIPE_CLOSED)
        except (Error, OSError) as error:
            console.tell(console.describe(error))
            context.exit(console.WRONG_CALL)


def _print_version(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        kernel = find_spec("tfs.structure.kernel")
        compiled = kernel is not None and isinstance(kernel.loader, ExtensionFileLoader)
        console.write(f"tfs {VERSION} ({'compiled' if compiled else 'interpreted'})")
        context.exit()


@click.group(
    "tfs",
    cls=_Program,
    commands=[check, draw, generate, lsp, parse, query, show, subsumes, tau, test, transfer, translate, unify, why],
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
