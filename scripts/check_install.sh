#!/usr/bin/env bash
# Installs the last commit as users do, outside the checkout: from the wheel, and from the sdist without a compiler.
# Usage: scripts/check_install.sh [PYTHON]    The default is the interpreter of .venv, or else python3.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${1:-$checkout/.venv/bin/python}
[[ $# -gt 0 || -x $python ]] || python=python3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

unset PYTHONPATH
# Speed is not checked here, and optimising takes most of the compiler's time.
export CFLAGS="-O0 -g0" PIP_DISABLE_PIP_VERSION_CHECK=1 TFS_CACHE_DIR=$scratch/cache

"$python" -m venv "$scratch/venv"
cd "$scratch"
export PATH=$scratch/venv/bin:$PATH
git clone --quiet "$checkout" source

# check KERNEL FILE: install FILE, expect that kernel, and use each kind of data file on a small example.
check() {
    echo "-- $2 on $(python --version): expecting $1 (at $SECONDS s)"
    pip install --quiet --no-compile "$2"
    tfs --version | grep -w "$1"
    python source/scripts/installed_files.py source "$1"
    tfs transfer -g source/examples/termin/termin.tfs --input source/examples/termin/input.umrs --report "$1.html"
    grep -q "with a result" "$1.html"
    python - <<'PYTHON'
import tfs

g = tfs.load("source/examples/grammar/english.tfs")
assert "</svg>" in tfs.draw.svg(g.hierarchy)
for name in tfs.__all__:
    getattr(tfs, name)
PYTHON
}

# This builds the sdist, and the wheel from the sdist. `build` is kept apart, so that it hides no missing dependency.
pip install --quiet --target tools build
PYTHONPATH=tools python -m build --outdir dist source >build.log 2>&1 || { cat build.log; exit 1; }

check compiled dist/*.whl
tfs translate --from de --to en "Dienstag würde bei mir besser passen." | grep -Fx "I would prefer Tuesday."
pip uninstall --quiet --yes tfs-transfer
rm -rf "$TFS_CACHE_DIR"

# Without a cache, pip cannot answer with a wheel that it built earlier.
PIP_NO_CACHE_DIR=1 CC=/bin/false check interpreted dist/*.tar.gz
echo "-- passed (at $SECONDS s)"
