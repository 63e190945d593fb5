"""PyDelphin's MRS as a type checker sees it. PyDelphin has no types, so its own class would admit any argument."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol


class MRS(Protocol):
    """A `delphin.mrs.MRS`."""

    @property
    def rels(self) -> Sequence[object]: ...

    @property
    def hcons(self) -> Sequence[object]: ...
