"""A variable property mapping at either end of transfer. Both are read from left to right."""

from __future__ import annotations

from tfs.errors import Error, Source
from tfs.semantics.mrs.vpm import FORWARD, read_sections, values_hint
from tfs.transfer.ordered.sorts import DITCH, Sort, Sorts, Value


class SortMapping(dict[Sort, Sort]):
    """A table from each sort to what a VPM makes of it. Without a `source`, that is the sort itself."""

    def __init__(self, sorts: Sorts, source: Source | None) -> None:
        self._sorts = sorts
        self._sections = [] if source is None else read_sections(source)

    def check(self, sort: Sort) -> None:
        """Raises `tfs.Error` for a value that neither the grammar nor the VPM has, unless the VPM passes it on."""
        for section in self._sections[1:] if sort not in self else ():
            for place, name in enumerate(section.inner):
                value = sort.properties.get(name)
                known = [rule.inner[place] for rule in section.rules]
                is_passed_on = any(rule.inner[place] == "*" and "*" in rule.outer for rule in section.rules)
                is_dropped = all(set(rule.outer) == {"!"} for rule in section.rules)
                if isinstance(value, str) and value not in known and not is_passed_on and not is_dropped:
                    raise Error(f"the input VPM has no value {value} of {name}; {values_hint(known)}")

    def __missing__(self, sort: Sort) -> Sort:
        if not self._sections:
            return sort
        mapped = {name: value for name, value in sort.properties.items() if name == DITCH} | {"": sort.type}
        given = {"": sort.type, **sort.properties}
        for section in self._sections:
            values = [given.get(name) for name in section.inner]
            for left, operator, right in section.rules:
                pairs = zip(left, values, strict=True)
                if operator in FORWARD and all(self._fits(one, operator, value, sort) for one, value in pairs):
                    for place, (name, result) in enumerate(zip(section.outer, right, strict=True)):
                        value = self._sorts.value(result) if result != "*" else dict(enumerate(values)).get(place)
                        if value is not None and result != "!":
                            mapped[name] = value
                    break
        result_sort = self[sort] = self._sorts.sort(mapped.pop(""), mapped)
        return result_sort

    def _fits(self, pattern: str, operator: str, value: Value | None, sort: Sort) -> bool:
        sorts = self._sorts
        if pattern.startswith("[") and pattern.endswith("]"):
            return sorts.subsumes(sorts.value(pattern[1:-1]), sort.type)
        if value is None or pattern in ("*", "!"):
            return pattern == ("!" if value is None else "*")
        return sorts.value(pattern) == value or ("=" not in operator and sorts.subsumes(sorts.value(pattern), value))
