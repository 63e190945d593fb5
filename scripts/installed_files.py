"""Compares an installation with a checkout: python installed_files.py CHECKOUT compiled|interpreted"""

import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.metadata import files


def needed(checkout: str, kernel: str) -> set[str]:
    """Every committed file of the package and of the knowledge folders, where the wheel should put it."""
    command = ["git", "-C", checkout, "ls-files", "-z", "tfs", "grammar", "hierarchy", "transfer"]
    committed = subprocess.check_output(command, encoding="utf-8").rstrip("\0").split("\0")
    names = {name if name.startswith("tfs/") else f"tfs/library/{name}" for name in committed}
    if kernel == "compiled":  # a module that fails to compile does not fail the build
        declared = {name for name in names if name.endswith(".pxd") and not name.endswith("/cells.pxd")}
        names |= {name.removesuffix(".pxd") + EXTENSION_SUFFIXES[0] for name in declared}
    return names


def main(checkout: str, kernel: str) -> None:
    installed = {file.as_posix() for file in files("tfs-transfer") or () if file.parts[0] != ".."}
    installed = {name for name in installed if not name.startswith("tfs_transfer-") and "__pycache__" not in name}
    expected = needed(checkout, kernel)
    if installed != expected:
        sys.exit(f"not installed: {sorted(expected - installed)}\nstray: {sorted(installed - expected)}")
    print(f"all {len(expected)} files are installed, and no others")


if __name__ == "__main__":
    main(*sys.argv[1:])
