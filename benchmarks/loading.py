"""Loading large grammars in a new process, up to the answer to a first input, with an empty cache and a full one."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import tfs
from benchmarks.corpus import records, shared, unpacked
from benchmarks.table import Row

RULES = 40_000
MEMORY = 1.5e9
# The peak is read from /proc, since getrusage starts from that of the parent process.
PROCESS = """
import json, re, sys, time, tfs
path, work, text = sys.argv[1:]
grammar = tfs.load(path)
next(grammar.parse(text) if work == "parse" else grammar.transfer(text))
with open("/proc/self/status") as status:
    print(json.dumps([time.process_time(), 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read())[1])]))
"""
SHAPES = [  # of ten rules, six are of the first shape, two of the second, and one of each other
    *["rule q{n} <=> z{n}."] * 6,
    *["rule q{n}[INST #e], arg1[INST #e, ARG #x] <=> z{n}[INST #e], arg2[INST #e, ARG #x]."] * 2,
    "rule q{n}[INST #x] if q{before}[INST #x] -> z{n}[INST #x].",
    "rule q{n}[INST #x], q{before}[INST #x] <=> z{n}[INST #x].",
]


def rule_file(count: int) -> str:
    """Each rule has a predicate of its own in each language."""
    lines = ["relation :: [HD top, INST top].  role < relation.  role :: [ARG top].  arg1, arg2 : role."]
    for language, letter in (("de", "q"), ("en", "z")):
        lines += [f"language {language}.", *(f"{letter}{n} : relation." for n in range(count))]
    lines += ["transfer de <=> en.", *(SHAPES[n % len(SHAPES)].format(n=n, before=n - 1) for n in range(count))]
    return "\n".join(lines)


def measure(name: str, arguments: list[str], cold: float, warm: float, memory: float | None) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        command, environment = [sys.executable, "-c", PROCESS, *arguments], os.environ | {"TFS_CACHE_DIR": cache}
        first, *later = [json.loads(subprocess.check_output(command, env=environment)) for _ in range(3)]
    yield Row(f"{name}, cold", first[0], goal=cold)
    yield Row(f"{name}, warm", min(later)[0], goal=warm)
    yield Row(f"{name}, peak memory", max(size for _, size in [first, *later]), goal=memory, in_bytes=True)


def run() -> Iterator[Row]:
    compileall.compile_dir(Path(tfs.__file__).parent, quiet=2)  # as an installation does
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rules.tfs")
        path.write_text(rule_file(RULES), encoding="utf-8")
        yield from measure(f"{RULES:,} rules", [str(path), "transfer", "< q0 >"], 15, 1, None)
    yield from measure("ERG", [str(unpacked("erg") / "ace/config.tdl"), "parse", "Abrams barked."], 60, 2, MEMORY)
    mrs = records(shared("corpus/reference/jaen-all.jsonl.xz"))[0]["input"]
    yield from measure("JaEn", [str(unpacked("jaen") / "jaen/ace/config-all.tdl"), "transfer", mrs], 60, 2, MEMORY)
