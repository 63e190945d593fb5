#!/bin/sh
# Builds the kernel with AddressSanitizer in a scratch folder, and fuzzes it: fuzz/asan.sh [SECONDS]
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-$root/.venv/bin/python}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cd "$root"
tar -c --exclude='*.so' --exclude=__pycache__ tfs fuzz examples hierarchy grammar transfer | tar -x -C "$scratch"
mkdir -p build/fuzz "$scratch/build"
ln -s "$root/build/fuzz" "$scratch/build/fuzz"

cd "$scratch"
# The directives are those of setup.py.
"$python" -m cython -3 -I . -X annotation_typing=False,boundscheck=True,wraparound=True,cdivision=True \
    tfs/structure/kernel.py -o kernel.c
include=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
gcc -c -fPIC -g -fwrapv -fsanitize=address -I"$include" kernel.c
gcc -shared kernel.o -o tfs/structure/kernel.so

# The runtime is that of atheris, since gcc's own would hide the coverage from the fuzzer.
preload=$("$python" -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so

# Python's own allocator would hide the ends of small arrays. Python does not free everything at exit.
export PYTHONPATH="$scratch" PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0
LD_PRELOAD=$preload "$python" -c 'from tfs.structure import kernel; assert kernel.__file__.endswith(".so")'
LD_PRELOAD=$preload "$python" -m fuzz --seconds "${1:-30}" kernel
