"""What pyproject.toml cannot say: which modules are compiled, and where the knowledge folders go in the wheel."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

KNOWLEDGE = ["grammar", "hierarchy", "transfer"]

# A module is compiled if it has a .pxd file beside it. `cells` is the exception: its .pxd replaces it.
DECLARATIONS = sorted(Path("tfs").rglob("*.pxd"))
COMPILED = [path for path in DECLARATIONS if path.stem != "cells"]

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "boundscheck": True,
    "wraparound": True,
    "cdivision": True,
}

# Cython does not see what a .py module takes from another's .pxd, and a stale build of it would crash.
for stale in Path("build/cython").rglob("*.c"):
    if any(path.stat().st_mtime > stale.stat().st_mtime for path in DECLARATIONS):
        stale.unlink()

extensions = cythonize(
    [Extension(".".join(path.with_suffix("").parts), [path.with_suffix(".py").as_posix()]) for path in COMPILED],
    compiler_directives=DIRECTIVES,
    build_dir="build/cython",
)
for extension in extensions:
    extension.optional = True  # without a compiler, the same source runs interpreted

setup(
    packages=find_packages(include=["tfs", "tfs.*"]) + [f"tfs.library.{folder}" for folder in KNOWLEDGE],
    package_dir={"tfs": "tfs"} | {f"tfs.library.{folder}": folder for folder in KNOWLEDGE},
    ext_modules=extensions,
    options={"build_ext": {"parallel": min(4, os.cpu_count() or 1)}},
)
