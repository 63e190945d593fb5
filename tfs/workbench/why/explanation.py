"""The answer of `tfs why` for one input, as data and as text."""

from __future__ import annotations

from typing import Any

import attrs
from attrs import frozen

from tfs.workbench.why.model import Account, Decision, Failure, Step
from tfs.workbench.why.printing import format_accounts


@frozen
class Explanation:
    """The explanation of one input, with an account for each of its sentences. `str` gives the short form.

    >>> from tfs.workbench.why import Account, Explanation
    >>> print(Explanation("< >", (Account("< >", result="< >"),)))
    result: < >
    """

    input: str
    accounts: tuple[Account, ...]
    rule: str | None = None
    """The rule that was asked about."""

    @property
    def failure(self) -> Failure | None:
        """The first failure."""
        return next((account.failure for account in self.accounts if account.failure), None)

    @property
    def succeeded(self) -> bool:
        """Whether the input has a complete result, and the expected one if one was given."""
        return self.failure is None

    @property
    def step(self) -> Step | None:
        """The step that failed."""
        return self.failure.step if self.failure else None

    @property
    def error(self) -> str | None:
        """The failure in one line."""
        return str(self.failure) if self.failure else None

    @property
    def result(self) -> str | None:
        """The result that is explained, if each sentence has one."""
        results = [account.result for account in self.accounts]
        return None if None in results else " ".join(filter(None, results))

    @property
    def decisions(self) -> tuple[Decision, ...]:
        """The decisions of all accounts."""
        return tuple(decision for account in self.accounts for decision in account.decisions)

    def to_dict(self) -> dict[str, Any]:
        """Return the whole explanation in the form in which `--json` writes it."""
        return {
            "input": self.input,
            "results": [] if self.result is None else [self.result],
            "error": self.error,
            "step": self.step,
            "accounts": [attrs.asdict(account) for account in self.accounts],
        }

    def format(self, verbose: bool = False) -> str:
        """Return the text that `tfs why` prints. With `verbose`, every rule that was tried is listed."""
        return format_accounts(self.accounts, self.rule is not None, verbose)

    def __str__(self) -> str:
        return self.format()
