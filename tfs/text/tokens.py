"""Regular expressions for the tokens of the `.tfs` notation. Everything that scans such a text builds on these."""

# Python's \w leaves out the combining marks, without which many scripts cannot be written.
COMBINING_MARKS = (
    "\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u05bf-\u05c7\u0610-\u061a\u064b-\u065f\u0670\u0900-\u0963"
    "\u0966-\u109f\u1780-\u17d3\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\u3099\u309a\ufe20-\ufe2f"
)
LETTER = rf"[\w{COMBINING_MARKS}]"
NAME = rf"{LETTER}+(?:-{LETTER}+)*"
NAME_END = rf"(?!-?{LETTER})"
QUOTED_NAME = r"`(?:[^`\\\n]|\\.)+`"
STRING = r'"(?:[^"\\\n]|\\.)*"'
OPEN_STRING = STRING + "?"
"""A string that may lack its closing quote."""
COMMENT = r"%[^\n]*"
OPAQUE = f"{STRING}|{QUOTED_NAME}|{COMMENT}"
"""The tokens inside which brackets, quotes and full stops mean nothing."""
