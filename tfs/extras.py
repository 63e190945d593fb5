"""Imports NLTK, which is installed only with the extra `nltk`."""

from __future__ import annotations

from typing import Any

from tfs.errors import Error


def require_nltk(purpose: str) -> Any:
    """Return the package `nltk`, or raise a `tfs.Error` which says that `purpose` needs the package."""
    try:
        import nltk
    except ImportError:
        raise Error(f"{purpose} needs NLTK; install it with pip install 'tfs-transfer[nltk]'") from None
    return nltk
