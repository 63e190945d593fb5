"""Options and decorators that several subcommands share."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import click

from tfs.cli.batch import Batch
from tfs.cli.destinations import note_inputs
from tfs.cli.supervision import run_once
from tfs.errors import Error, enumeration
from tfs.limits import Limits
from tfs.load import load
from tfs.load.grammar import Grammar
from tfs.text.decoding import assuming

Command = Callable[..., None]

_TIMEOUT = "tfs.timeout"
_IN_ONE_PROCESS = {
    "dialogue": "because each input needs the translation of the previous one",
    "report": "because the page is built from structures that cannot leave a worker",
}


class _Seconds(click.ParamType):  # type: ignore[type-arg]
    name = "seconds"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        seconds: float = click.FLOAT.convert(value, param, ctx)
        if not 0 < seconds < math.inf:
            self.fail(f"{value} is not a positive number of seconds", param, ctx)
        return seconds


def _read_limits(context: click.Context, parameter: click.Parameter, settings: tuple[str, ...]) -> Limits:
    names = list(attrs.fields_dict(Limits))
    values: dict[str, Any] = {}
    for setting in settings:
        name, _, value = setting.partition("=")
        if name not in names or not value:
            raise click.BadParameter(f"expected NAME=N, where NAME is {enumeration(names, 'or')}, not {setting!r}")
        kind: Any = _Seconds() if name.endswith("seconds") else click.IntRange(1, 2**31 - 1)
        values[name] = kind.convert(value, parameter, context)
    return Limits(**values)


def given_limits() -> Limits:
    """Return the limits that `--limit` and `--timeout` have set for the running command."""
    context = click.get_current_context()
    limits: Limits = context.params.get("limits") or Limits()
    return attrs.evolve(limits, seconds=context.meta.get(_TIMEOUT) or limits.seconds)


def _keep_timeout(context: click.Context, parameter: click.Parameter, seconds: float | None) -> None:
    context.meta[_TIMEOUT] = seconds


def _assume_encoding(context: click.Context, parameter: click.Parameter, name: str | None) -> None:
    try:
        context.with_resource(assuming(name))
    except Error as error:
        raise click.BadParameter(str(error)) from None


def _read_context(context: click.Context, parameter: click.Parameter, settings: tuple[str, ...]) -> dict[str, str]:
    for setting in settings:
        if "=" not in setting:
            raise click.BadParameter(f"expected KEY=VALUE, not {setting!r}")
    return {key: value for key, _, value in (setting.partition("=") for setting in settings)}


def combine(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Return one decorator that adds several options, in this order."""
    return lambda command: functools.reduce(lambda inner, option: option(inner), reversed(options), command)


grammar_option = click.option(
    "-g",
    "--grammar",
    "grammar_name",
    metavar="G",
    required=True,
    help="A .tfs or .fcfg file, a TDL grammar's config.tdl or LKB script, or a bundled file such as transfer/de-en.",
)
loading_options = combine(
    click.option(
        "--limit",
        "limits",
        metavar="NAME=N",
        multiple=True,
        callback=_read_limits,
        help="Change a limit, as in steps=1000000. Repeatable.",
    ),
    click.option("--no-cache", is_flag=True, help="Compile the grammar afresh, and do not cache it."),
    click.option(
        "--encoding",
        metavar="NAME",
        expose_value=False,
        callback=_assume_encoding,
        help="The encoding of the files and inputs that are not UTF-8. Default: Windows-1252.",
    ),
)
direction_options = combine(
    click.option("--from", "source", metavar="LANGUAGE", help="The source language of the transfer."),
    click.option("--to", "target", metavar="LANGUAGE", help="The target language of the transfer."),
    click.option("--reverse", is_flag=True, help="Transfer in the opposite direction."),
)
translation_options = combine(
    click.option("--parser", metavar="G", help="The grammar of the source language. Default: the one in the rules."),
    click.option("--generator", metavar="G", help="The grammar of the target language. Default: the one in the rules."),
    click.option(
        "--context",
        metavar="KEY=VALUE",
        multiple=True,
        callback=_read_context,
        help="Context for the translation: dialog_act, style or previous. Repeatable.",
    ),
)
timeout_option = click.option(
    "--timeout",
    type=_Seconds(),
    expose_value=False,
    callback=_keep_timeout,
    help="Give up on an input after this time. Default: 45.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Write one line of JSON for each input.")
language_option = click.option("--language", metavar="LANGUAGE", help="The language, if the grammar has several.")
daughter_option = click.option(
    "--daughter",
    metavar="N",
    type=click.IntRange(min=1),
    help="Try the signs as the rule's daughters from this place on. The first daughter is 1.",
)
full_option = click.option("--full", is_flag=True, help="Include the values that type constraints imply.")


def with_grammar(command: Command) -> Command:
    """Add `-g` and the options for loading. The command receives the loaded `grammar`."""

    @grammar_option
    @loading_options
    @functools.wraps(command)
    def load_and_run(grammar_name: str, limits: Limits, no_cache: bool, **options: Any) -> None:
        command(grammar=load(grammar_name, limits=limits, cache=not no_cache), **options)

    return load_and_run


def with_roots(command: Command) -> Command:
    """Add `--root` to a command that receives a `grammar`. The command receives the grammar with those roots."""

    @click.option("--root", "roots", metavar="NAME", multiple=True, help="Use this root or start symbol. Repeatable.")
    @functools.wraps(command)
    def choose_and_run(grammar: Grammar, roots: Sequence[str], **options: Any) -> None:
        names = " ".join(roots).split()  # ACE takes all roots in one argument
        command(grammar=grammar.with_roots(*names) if names else grammar, **options)

    return choose_and_run


model_option = click.option(
    "--model", metavar="MODEL", help="Rank by this .mem file, or by no model with `none`. Default: the grammar's own."
)


def ranked_by(grammar: Grammar, model: str | None) -> Grammar:
    """Return a grammar with the model that `--model` names, or with its own if the option is not given."""
    return grammar if model is None else grammar.with_model(None if model.lower() == "none" else model)


def with_model(command: Command) -> Command:
    """Add `--model` to a command that receives a `grammar`. The command receives the grammar with that model."""

    @model_option
    @functools.wraps(command)
    def choose_and_run(grammar: Grammar, model: str | None, **options: Any) -> None:
        command(grammar=ranked_by(grammar, model), **options)

    return choose_and_run


def with_one_input(command: Command) -> Command:
    """Add `--timeout` to a command that has a single input, and enforce the limits on time and memory."""

    @timeout_option
    @functools.wraps(command)
    def supervise(**options: Any) -> None:
        run_once(given_limits(), functools.partial(command, **options))

    return supervise


def worker_options(command: Command) -> Command:
    """Add `--jobs` and `--cluster`. Refuse them together, and with options that need all inputs in one process."""

    @click.option("-j", "--jobs", metavar="N", type=click.IntRange(1, 1024), help="Share the inputs among N processes.")
    @click.option("--cluster", metavar="ADDRESS", help="Share the inputs among the workers of this Dask scheduler.")
    @functools.wraps(command)
    def check_and_run(**options: Any) -> None:
        given = [f"--{name}" for name in ("jobs", "cluster") if options[name] is not None]
        if len(given) > 1:
            raise click.UsageError("--jobs cannot be combined with --cluster, which has its own workers")
        for name, reason in _IN_ONE_PROCESS.items():
            if given and options.get(name):
                raise click.UsageError(f"{given[0]} cannot be combined with --{name}, {reason}")
        command(**options)

    return check_and_run


def with_all_results(command: Command) -> Command:
    """Like `with_batch`, for a command whose results are not ranked, and are all printed by default."""
    return with_batch(command, is_ranked=False)


def with_batch(command: Command, is_ranked: bool = True) -> Command:
    """Add the arguments and options of a command that takes many inputs. The command receives them as `batch`."""
    all_help = "Print all results, the best first." if is_ranked else "Take all results. This is the default."
    count_help = "Print the best N results." if is_ranked else "Take only the first N results of each input."

    @click.argument("texts", metavar="[INPUT]...", nargs=-1)
    @click.option(
        "-i",
        "--input",
        "files",
        metavar="FILE",
        multiple=True,
        type=click.Path(exists=True, dir_okay=False, allow_dash=True),
        help="Read inputs from a file; - is standard input. Repeatable.",
    )
    @click.option("--all", "every", is_flag=True, help=all_help)
    @click.option("-n", "count", metavar="N", type=click.IntRange(min=1), help=count_help)
    @json_option
    @timeout_option
    @worker_options
    @functools.wraps(command)
    def gather_and_run(
        texts: tuple[str, ...],
        files: tuple[str, ...],
        every: bool,
        count: int | None,
        as_json: bool,
        jobs: int | None,
        cluster: str | None,
        **options: Any,
    ) -> None:
        note_inputs(files if texts or files else ["-"])
        max_results = count or (1 if is_ranked and not every else None)
        keeps_state = any(options.get(name) for name in _IN_ONE_PROCESS)
        command(batch=Batch(texts, files, max_results, as_json, jobs, cluster, given_limits(), keeps_state), **options)

    return gather_and_run
