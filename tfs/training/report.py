"""What a training run has used, what it could not use, and how well its model does."""

from __future__ import annotations

from collections import Counter

from attrs import Factory, define

_FAULTS_SHOWN = 20


@define
class Report:
    """Prints as the summary of `tfs train`."""

    findings: list[str] = Factory(list)
    """Lines that say what was learnt, and how well."""
    omitted: Counter[str] = Factory(Counter)
    """The number of examples that were not used, or only in part, for each cause."""
    first_places: dict[str, str] = Factory(dict)
    """The file and line of the first example for each cause."""
    faults: list[str] = Factory(list)
    """A message, with the file and the line, for each line that could not be read."""

    def omit(self, cause: str, place: str) -> None:
        """Count an example that is not used. Examples with the same `cause` share a line of the report."""
        self.omitted[cause] += 1
        self.first_places.setdefault(cause, place)

    def reject(self, place: str, message: str) -> None:
        """Note a line that cannot be read."""
        self.faults.append(f"{place}: warning: {message}")
        self.omit("the line cannot be read", place)

    def warnings(self) -> list[str]:
        """Return the first of the `faults`."""
        rest = len(self.faults) - _FAULTS_SHOWN
        return self.faults[:_FAULTS_SHOWN] + [f"warning: {rest:,} more lines cannot be read"] * (rest > 0)

    def omissions(self) -> list[str]:
        """Return a line for each cause, the most frequent first."""
        causes = self.omitted.most_common()
        return [f"{count:>7,}  {cause} (first at {self.first_places[cause]})" for cause, count in causes]

    def __str__(self) -> str:
        return "\n".join([*self.findings, *["not used, or not in full:"] * bool(self.omitted), *self.omissions()])
