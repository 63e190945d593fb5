"""Text to text: parsing, transfer and generation. The work is imported on the first call."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from tfs.arguments import checks_arguments

if TYPE_CHECKING:
    from tfs.pipeline.results import Translation


@checks_arguments
def translate(
    text: str, *, source: str = "de", to: str = "en", context: Mapping[str, str] | None = None
) -> Translation:
    """The best translation of one or more sentences by the bundled grammars, which are loaded once.

    The result is a string that also tells how it came about. Raises `tfs.TranslationError` if there is none.

    >>> import tfs
    >>> print(tfs.translate("Dienstag würde bei mir besser passen.", to="en"))
    I would prefer Tuesday.
    """
    from tfs.translate.pipeline import Translator

    return next(Translator.bundled(source, to).translations(text, context=context))
