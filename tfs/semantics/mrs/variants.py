"""Reads the SimpleMRS and the JSON that the MRS RFC allows, or that other tools write, but that PyDelphin refuses.

The text is mended first, and PyDelphin's codec then reads it. A constant becomes CARG, whatever its role is called.
"""

from __future__ import annotations

import json
import re
import uuid
from typing import Any

from tfs.semantics.mrs.bridge import MRS, VARIABLE_NAME
from tfs.semantics.mrs.values import CARG
from tfs.text.lazy_patterns import lazy_pattern

_STRING = r'"(?:[^"\\]|\\.)*"'
_LINK = r"<[-\d:#@ ]+>"
# PyDelphin's lexer stops after a part of speech, so that it takes `_dot_conj` for `_dot_c` and `onj`.
_UNQUOTED_PREDICATE = lazy_pattern(rf'{_STRING}|(\[\s*)(_[^\s"]+?)(?=(?:{_LINK})?(?:\s*{_STRING}\s*|\s+)LBL:)')
_PROPERTIES = lazy_pattern(rf'{_STRING}|(\d\s*\[(?:{_STRING}|[^\[\]"])*+\])')
_SPACE_BEFORE_COLON = lazy_pattern(rf"({_STRING})|(?<=\w)\s++(?=:)")
_SORT_OF_HANDLE = lazy_pattern(rf"({_STRING})|((?<!\S)(?i:L?TOP|LBL):\s*\w+)\s*\[\s*\w+\s*\]")
_CONSTANT = lazy_pattern(
    rf'{_STRING}|(?<!\S)(?:(?i:CARG):\s*(?P<bare>[^\s"\]:>]+)(?=[\s\]])|(?P<role>[\w-]+):\s*(?P<quoted>{_STRING}))'
)
_ROLE_OF_VARIABLE = lazy_pattern(r"ARG\d*|RSTR|BODY|LBL|L?TOP|INDEX|[LR]-(?:INDEX|HNDL)", re.IGNORECASE)


def read_simplemrs(codec: Any, text: str) -> MRS:
    """Read unquoted predicates and constants, quoted values of properties, `LBL : h1` and `LBL: h1 [ h ]`."""
    hidden: dict[str, str] = {}

    def hide(string: str) -> str:
        hidden[placeholder := f"v{uuid.uuid4().int}"] = re.sub(r"\\(.)", r"\1", string[1:-1])
        return f" {placeholder} "

    def constant(found: re.Match[str]) -> str:
        if found["bare"]:
            return f'CARG: "{found["bare"]}"'
        is_renamed = found["role"] and found["role"].upper() != CARG and not _ROLE_OF_VARIABLE.fullmatch(found["role"])
        return f"{found['role']}:{hide(found['quoted'])}" if is_renamed else found[0]

    text = _SORT_OF_HANDLE.sub(r"\1\2", _SPACE_BEFORE_COLON.sub(r"\1", text))
    text = _UNQUOTED_PREDICATE.sub(lambda at: f'{at[1]}"{at[2]}"' if at[2] else at[0], text)
    text = re.sub(rf'({_STRING})|({_LINK})(?=")', lambda at: at[1] or f"{at[2]} ", text)
    text = _PROPERTIES.sub(lambda at: re.sub(_STRING, lambda value: hide(value[0]), at[0]) if at[1] else at[0], text)
    mrs = codec.decode(_CONSTANT.sub(constant, text))
    for properties in mrs.variables.values():
        properties.update({name: hidden[value] for name, value in properties.items() if value in hidden})
    for ep in mrs.rels:
        for role in [role for role, value in ep.args.items() if value in hidden]:
            del mrs.variables[ep.args[role]]
            _set_constant(ep.args, hidden[ep.args.pop(role)])
    return mrs


def read_json(codec: Any, text: str) -> MRS:
    """Read JSON that may lack a top, and whose predicates may be given as a lemma, a part of speech and a sense."""
    content = json.loads(text)
    if "relations" in content:
        content.setdefault("top", None)
    for relation in content.get("relations", ()):
        if isinstance(parts := relation["predicate"], dict):
            sense = [parts["sense"]] if "sense" in parts else []
            relation["predicate"] = "_".join(["", parts["lemma"], parts["pos"], *sense])
        arguments = relation.get("arguments", {})
        for role, value in list(arguments.items()):
            is_constant = isinstance(value, str) and not VARIABLE_NAME.fullmatch(value)
            if is_constant and role != CARG and not _ROLE_OF_VARIABLE.fullmatch(role):
                _set_constant(arguments, arguments.pop(role))
    return codec.from_dict(content)


def _set_constant(arguments: dict[str, str], constant: str) -> None:
    if CARG in arguments:
        raise ValueError(f"a predication has a second constant: {constant}")
    arguments[CARG] = constant
