#!/usr/bin/env bash
# Installs the committed package as users do, outside the checkout, and runs MinT's examples on each installation.
# Run it after `make setup`.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
python=$checkout/.venv/bin/python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Speed is not checked here, and optimising takes most of the compiler's time.
export CFLAGS="-O0 -g0" PIP_DISABLE_PIP_VERSION_CHECK=1

# check KERNEL SOURCE: install from SOURCE, and expect that kernel.
check() {
    echo "-- $2: expecting $1"
    venv/bin/pip install --quiet "$2"
    venv/bin/tfs --version | grep -w "$1"
    for example in source/examples/mint/*.umrs; do
        venv/bin/tfs transfer -g transfer/de-en --input "$example" >output
        test -s output
    done
    venv/bin/python - <<'PYTHON'
from importlib.metadata import files
from pathlib import Path

installed = {file.as_posix() for file in files("tfs-transfer") if file.parts[0] != ".."}
stray = {name for name in installed if not name.startswith(("tfs/", "tfs_transfer-"))}
assert not stray, f"installed outside tfs/: {sorted(stray)}"

source = Path("source")
needed = {"tfs/py.typed", *(path.relative_to(source).as_posix() for path in source.glob("tfs/**/*.lark"))}
for folder in ("hierarchy", "transfer"):
    needed |= {f"tfs/library/{path.relative_to(source).as_posix()}" for path in (source / folder).rglob("*.tfs")}
assert needed <= installed, f"not installed: {sorted(needed - installed)}"
PYTHON
    venv/bin/pip uninstall --quiet --yes tfs-transfer
}

git clone --quiet "$checkout" source
"$python" -m venv venv

# This builds the sdist, and the wheel from the sdist.
"$python" -m build --outdir dist source >build.log 2>&1 || { cat build.log; exit 1; }

check compiled dist/*.whl
# Without a cache, pip cannot answer with a wheel that it built for an earlier check.
export PIP_NO_CACHE_DIR=1
check compiled "git+file://$scratch/source"
CC=/bin/false check interpreted dist/*.tar.gz
