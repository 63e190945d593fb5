"""The templates, which escape every value that is not `Markup`."""

from __future__ import annotations

import base64
import functools
import hashlib
from importlib import resources

import jinja2
from markupsafe import Markup

from tfs.draw.transfers import tags_of
from tfs.report.accounts import statement_at, words_of
from tfs.report.matrices import matrix
from tfs.report.pictures import scope_graph, side_by_side
from tfs.version import VERSION

_DEEPEST_TREE = 60


def render(template: str, **values: object) -> Markup:
    """A file of `templates/`, filled in."""
    return Markup(_environment().get_template(template).render(values))


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tfs.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(
        asset=_asset,
        deepest_tree=_DEEPEST_TREE,
        digest=_digest,
        matrix=matrix,
        scope_graph=scope_graph,
        side_by_side=side_by_side,
        statement_at=statement_at,
        tags_of=tags_of,
        version=VERSION,
        words_of=words_of,
    )
    return environment


@functools.cache
def _asset(name: str) -> Markup:
    return Markup((resources.files("tfs.report") / "templates" / name).read_text(encoding="utf-8"))


def _digest(name: str) -> str:
    """How a content security policy names the one script that may run."""
    return "sha256-" + base64.b64encode(hashlib.sha256(_asset(name).encode()).digest()).decode()
