#!/usr/bin/env bash
# Runs the tests that use our dependencies with each one at its lower bound in pyproject.toml.
# Usage: scripts/check_lower_bounds.sh [PYTHON [PYTEST ARGUMENTS]]    Give the oldest Python that we support.
set -euo pipefail

cd "$(dirname "$0")/.."
python=${1:-python3.11}
tests=("${@:2}")
((${#tests[@]})) || tests=(
    -m "slow or not slow" tests/test_{delphin,doctests,strategies}.py tests/{batch,draw,lsp,semantics,training}
    tests/cli/test_{commands,jobs,transfer_command}.py tests/load/test_cache.py tests/language/test_{diagnostics,syntax}.py
    tests/tdl tests/report/test_report.py
)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$python" -m venv "$scratch/venv"
# A copy, since installing compiles in place.
mkdir "$scratch/source"
git ls-files -z | tar -c --null -T - | tar -x -C "$scratch/source"
cd "$scratch/source"
unset PYTHONPATH
export PATH=$scratch/venv/bin:$PATH CFLAGS="-O0 -g0" TFS_CACHE_DIR=$scratch/cache PIP_DISABLE_PIP_VERSION_CHECK=1

# Exact pins, since a resolver would silently pass over a bound that another package rules out.
python - >"$scratch/lowest.txt" <<'PYTHON'
import tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["cluster"] + extras["lsp"] + extras["pictures"] + extras["train"]:
    assert ">=" in requirement, f"{requirement} has no lower bound"
    print(requirement.replace(">=", "=="))
PYTHON
cat "$scratch/lowest.txt"
pip install --quiet --no-compile --requirement "$scratch/lowest.txt" --editable . pytest

pytest -q -p no:cacheprovider "${tests[@]}"
