"""Settings for the whole suite: repeatable property tests, and the choice of kernel."""

import importlib.util
import os
import sys
from importlib.machinery import PathFinder
from pathlib import Path

from hypothesis import HealthCheck, settings

_PATIENT = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck), "print_blob": True}
settings.register_profile("quick", max_examples=30, derandomize=True, **_PATIENT)
# For hunting: pytest --hypothesis-profile=thorough
settings.register_profile("thorough", max_examples=300, derandomize=False, **_PATIENT)
settings.load_profile("quick")


class SourceFinder:
    """Finds the .py file of a `tfs` module, where Python would prefer the compiled module beside it."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        spec = PathFinder.find_spec(name, path) if name.startswith("tfs.") else None
        if spec is None or spec.origin is None or spec.origin.endswith(".py"):
            return None
        source = Path(spec.origin).with_name(name.rpartition(".")[2] + ".py")
        return importlib.util.spec_from_file_location(name, source)


def pytest_addoption(parser):
    parser.addoption("--interpreted", action="store_true", help="import the .py sources of the compiled modules")


def pytest_configure(config):
    os.environ.setdefault("TFS_CACHE_DIR", str(config.rootpath / "build" / "cache"))  # not the user's own
    if config.getoption("--interpreted"):
        sys.meta_path.insert(0, SourceFinder)


def pytest_report_header(config):
    from tfs.structure import kernel

    return f"tfs kernel: {os.path.basename(kernel.__file__)}"
