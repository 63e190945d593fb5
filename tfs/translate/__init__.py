"""Translation by the bundled grammars. They are imported on the first call, so that `import tfs` stays quick."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from tfs.arguments import checks_arguments

if TYPE_CHECKING:
    from tfs.pipeline.results import Translation


@checks_arguments
def translate(
    text: str, *, source: str = "de", to: str = "en", context: Mapping[str, str] | None = None, strategy: str = "mint"
) -> Translation:
    """Translate one or more sentences by the bundled grammars, which are loaded once.

    Args:
        text: The sentences.
        source: The language of the text.
        to: The language to translate into.
        context: Values for the context keys `dialog_act`, `style` and `previous`.
        strategy: How the rules for words are chosen: `mint`, or by recursion over `signs` or `dependence` structures.

    Returns:
        The best translation, as a string that also has the steps which led to it.

    Raises:
        TranslationError: A sentence has no translation.

    >>> import tfs
    >>> print(tfs.translate("Dienstag würde bei mir besser passen.", to="en"))
    I would prefer Tuesday.
    """
    from tfs.translate.pipeline import Translator

    return next(Translator.bundled(source, to, strategy=strategy).translations(text, context=context))
