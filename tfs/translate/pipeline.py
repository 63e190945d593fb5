"""`Translator`: the translation pipeline as users hold it. Stored pickles name this module, so it must stay."""

from __future__ import annotations

import functools

from tfs.arguments import checks_arguments
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.pipeline.strategies import MINT
from tfs.pipeline.texts import Pipeline
from tfs.translate.bundled import bundled_file, load_bundled


class Translator(Pipeline):
    """Translates texts from one language to another. Threads can share a translator.

    Args:
        parser: The grammar of the source language.
        rules: The grammar with the transfer rules.
        generator: The grammar of the target language.
        source: The source language. The default is that of the first `transfer` statement. Rules in TDL need none.
        target: The target language, likewise.
        strategy: How the rules for words are chosen: `mint`, or by recursion over `signs` or `dependence` structures.

    Raises:
        Error: The grammars cannot parse, transfer or generate these languages.

    >>> import tfs
    >>> g = tfs.loads('''
    ...     s :: [RELS list].  relation < top.  start sentence: s.
    ...     language de.  word danke : relation = s[RELS < _ >].
    ...     language en.  word thanks : relation = s[RELS < _ >].
    ...     transfer de <=> en.  rule danke <=> thanks.''')
    >>> list(tfs.Translator.of(g, "de", "en").translations("Danke!"))
    ['thanks']
    """

    @classmethod
    def of(
        cls, grammar: Grammar, source: str | None = None, target: str | None = None, strategy: str = MINT
    ) -> Translator:
        """Return the translator of one grammar that holds both languages and the transfer rules."""
        return cls(grammar, grammar, grammar, source, target, strategy)

    @staticmethod
    @functools.lru_cache(maxsize=16)
    @checks_arguments
    def bundled(
        source: str | None = None,
        target: str | None = None,
        limits: Limits | None = None,
        cache: bool = True,
        strategy: str = MINT,
    ) -> Translator:
        """Return the translator of the bundled file for two languages, such as `transfer/de-en`.

        The file is loaded once, with `limits` and `cache` as for `tfs.load`.

        Raises:
            Error: No bundled file has these languages.
        """
        name, pair = bundled_file(source, target)
        return Translator.of(load_bundled(name, limits or Limits(), cache), *pair, strategy)
