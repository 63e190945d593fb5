"""The HTML view of a single object, for notebooks and for embedding in other pages."""

from __future__ import annotations

from tfs.arguments import checks_arguments
from tfs.draw.dependencies import diagrams, rendering
from tfs.pipeline.results import Translation, TranslationError
from tfs.report.explanations import explain
from tfs.report.matrices import matrix
from tfs.report.rendering import render
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.transfer.results import Result


@checks_arguments
def fragment(subject: FeatureStructure | Representation | Result | Translation | TranslationError) -> str:
    """Return the HTML that a notebook shows for an object.

    Args:
        subject: A structure or representation, which is shown as matrices; or a result of transfer, a translation or
            a translation error, which is shown step by step. A dependency tree or graph is shown as a picture,
            with that view folded below it.

    Returns:
        One HTML element that includes its own style and script.

    >>> import tfs
    >>> from tfs.report import fragment
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> fragment(g.term("[L #x & sg, R #x]")).count('data-tag="1"')
    2
    """
    if isinstance(subject, FeatureStructure | Representation):
        view = matrix(subject)
    else:
        view = render("explanation.html", explanation=explain(subject))
    html = str(render("notebook.html", sections=[view], has_searches=False))
    if not (found := diagrams.usual(subject)):
        return html
    svg = rendering.render(found, "svg", standalone=False).decode()
    picture = f'<div style="overflow-x: auto">{svg[svg.index("<svg") :]}</div>'
    summary = "The rules and the relations" if isinstance(subject, Result) else "The relations"
    return f"<div>{picture}<details><summary>{summary}</summary>{html}</details></div>"
