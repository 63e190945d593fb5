"""Finds strings such as that in `[UPOS "VERB"]`, which no word of a treebank has, because VERB is read as a type."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from tfs.errors import Diagnostic, Error, Source
from tfs.semantics.ud.vocabulary import Vocabulary
from tfs.structure.signature import Signature
from tfs.text.names import fold
from tfs.text.tokens import COMMENT, NAME, QUOTED_NAME, STRING


def quoted_values(signature: Signature, sources: Iterable[Source]) -> Iterator[Diagnostic]:
    """Yield a warning for each tag or value of a feature that stands in quotes, but should not."""
    try:
        vocabulary = Vocabulary(signature)
    except Error:
        return
    pairs = re.compile(rf'{STRING}|{COMMENT}|(?P<feature>{NAME}|{QUOTED_NAME})\s*(?P<value>"\w+")?')
    for source in sources:
        for found in (found for found in pairs.finditer(source.text) if found["value"]):
            name, text = fold(found["feature"].strip("`")), found["value"].strip('"')
            _, feature, value = next(vocabulary.feature_values(f"{name}={text}"))
            value = vocabulary.tag(text) if name == "upos" else value
            if (feature is not None or name == "upos") and value != signature.atom(text):
                message = f"no word of a treebank has the string {found['value']} in {found['feature']}"
                hint, position = f"write {signature.describe(value)}, without quotes", source.at(found.start("value"))
                yield Diagnostic(message, position, hint, severity="warning", code="quoted-value")
