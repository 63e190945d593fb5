"""Transfer done naively, on plain tuples: chronological backtracking over all matches of a pass at once.

A relation is (predicate, handle, instance). In a rule the last two are tags, and a sort for the instance follows.
"""

import itertools
from typing import NamedTuple

TYPES = """
handle < top.  entity = s | t | u.  relation :: [HD handle, INST entity].  m, n : relation.
language de.  ab < relation.  ab = a | b.  c : relation.  ab | c.  ab | m.  ab | n.
language en.  x, y, z : relation.
transfer de <=> en.
"""
GERMAN = set("abc")


class Rule(NamedTuple):
    sources: tuple
    conditions: tuple
    exceptions: tuple
    targets: tuple
    priority: int = 0


class Match(NamedTuple):
    number: int
    rule: Rule
    taken: tuple


def written(relations):
    return ", ".join(f"{p}[HD #{h}, INST #{i} & ({' ; '.join(sorted(sort))})]" for p, h, i, sort in relations)


def grammar_text(passes):
    lines = [TYPES]
    for (opening, arrow), rules in passes:
        lines.append(opening)
        for rule in rules:
            tests = [
                f" {word} {written(part)}"
                for word, part in (("if", rule.conditions), ("unless", rule.exceptions))
                if part
            ]
            sides = f"{written(rule.sources)}{''.join(tests)} {arrow} {written(rule.targets)}"
            lines.append(f"rule {sides} priority {rule.priority}.")
    return "\n".join(lines)


def bag_text(bag, sorts):
    return f"< {written([(p, h, i, sorts[i]) for p, h, i in bag])} >"


def _ways(patterns, bag, tags, excluded=()):
    """Each choice of distinct relations with fitting predicates and nodes, whatever their sorts."""
    for chosen in itertools.permutations([n for n in range(len(bag)) if n not in excluded], len(patterns)):
        bound = dict(tags)
        if all(
            set(bag[n][0]) <= set(p)
            and bound.setdefault(h, bag[n][1]) == bag[n][1]
            and bound.setdefault(i, bag[n][2]) == bag[n][2]
            for (p, h, i, _), n in zip(patterns, chosen, strict=True)
        ):
            yield chosen, bound


def _narrowed(patterns, tags, sorts):
    """The sorts after unification, with the nodes that changed; None for a clash."""
    after = dict(sorts)
    for _, _, i, sort in patterns:
        after[tags[i]] = after.get(tags[i], frozenset("stu")) & frozenset(sort)
    return (after, {node for node in sorts if after[node] != sorts[node]}) if all(after.values()) else None


def _subsumes(general, specific):
    bag = [pattern[:3] for pattern in specific.sources + specific.conditions]
    sorts = _narrowed(specific.sources + specific.conditions, {relation[2]: relation[2] for relation in bag}, {})[0]
    patterns, split = general.sources + general.conditions, len(specific.sources)
    return any(
        all(n < split for n in chosen[:split]) and not (_narrowed(patterns, tags, sorts) or (0, 1))[1]
        for chosen, tags in _ways(patterns, bag, {})
    )


def _outranks(a, b):
    ours, theirs = ((len(rule.sources), rule.priority, len(rule.conditions) + len(rule.exceptions)) for rule in (a, b))
    return ours > theirs or (ours == theirs and _subsumes(b, a) and not _subsumes(a, b))


def _rivals(a, b):
    return bool(set(a.taken) & set(b.taken))


def _standing(match, bag, sorts):
    """Whether a match is ready, the nodes that it refines, and those that could decide its conditions."""
    rule = match.rule
    tags = {
        tag: node
        for one, n in zip(rule.sources, match.taken, strict=True)
        for tag, node in zip(one[1:3], bag[n][1:], strict=True)
    }
    unified = _narrowed([pattern for pattern in rule.sources + rule.targets if pattern[2] in tags], tags, sorts)
    if unified is None:
        return False, set(), set()
    ready, undecided = False, set()
    for _, bound in _ways(rule.conditions, bag, tags, match.taken):
        condition = _narrowed(rule.conditions, bound, sorts)
        ways = _ways(rule.exceptions, bag, bound, match.taken) if rule.exceptions else ()
        exceptions = [one[1] for _, more in ways if (one := _narrowed(rule.exceptions, more, sorts))]
        if condition is not None and all(exceptions):
            ready |= not condition[1]
            undecided.update(condition[1], *([] if condition[1] else exceptions))
    if ready and not rule.exceptions:
        undecided = set()
    return ready, unified[1] if ready or undecided else set(), undecided


def _pieces(bag):
    labels = list(range(len(bag)))
    for a, b in itertools.combinations(range(len(bag)), 2):
        if set(bag[a][1:]) & set(bag[b][1:]):
            labels = [labels[a] if label == labels[b] else label for label in labels]
    return labels


def _hangs_together(members, parts, origins, pieces):
    """Whether one piece has an heir of each member of a part of the input, and all that came of that part alone."""
    heirs = [{piece for own, piece in zip(origins, pieces, strict=True) if member in own} for member in members]
    pure = {piece for own, piece in zip(origins, pieces, strict=True) if {parts[n] for n in own} == {parts[members[0]]}}
    return not any(heirs) or any(
        pure <= {piece} and all(piece in places for places in heirs if places) for piece in pieces
    )


def transfer(passes, bag, sorts, random):
    """The complete results as text, the best first, perhaps with duplicates. `random` orders one rule's matches."""
    fresh, parts = itertools.count(), _pieces(bag)

    def begin(level, bag, origins, sorts):
        if level < len(passes):
            rules = enumerate(passes[level][1])
            matches = [Match(n, rule, taken) for n, rule in rules for taken, _ in _ways(rule.sources, bag, {})]
            matches.sort(key=lambda match: (match.number, random.random()))
            return choose(level, bag, origins, sorts, matches, [], [])
        members = [[n for n, own in enumerate(parts) if own == part] for part in set(parts)]
        whole = all(_hangs_together(part, parts, origins, _pieces(bag)) for part in members)
        return [bag_text(bag, sorts)] if whole and not GERMAN & {relation[0] for relation in bag} else []

    def choose(level, bag, origins, sorts, alive, barred, made):
        standing = {match: _standing(match, bag, sorts) for match in alive}
        open_ = [match for match in alive if match not in barred]
        ready = [match for match in open_ if standing[match][0]]
        if not ready:
            if any(standing[match][0] for match in alive):
                return []
            consumed = {n for match, _ in made for n in match.taken}
            output = [(one, origins[n]) for n, one in enumerate(bag) if n not in consumed]
            output += [
                (relation, set().union(*(origins[n] for n in match.taken))) for match, new in made for relation in new
            ]
            return begin(level + 1, [one for one, _ in output], [own for _, own in output], sorts)
        waits = [a for a in open_ if any(standing[a][2] & standing[b][1] and not _rivals(a, b) for b in open_)]
        best = [a for a in ready if not any(_rivals(a, b) and _outranks(b.rule, a.rule) for b in ready)]
        choices = [[a] + [b for b in best if b != a and _rivals(a, b)] for a in best]
        options = next(
            (choice for choice in choices if not any(_rivals(a, b) for a in choice for b in waits)), choices[0]
        )
        found = []
        for match in options:
            rule = match.rule
            tags = {tag: f"{tag}new{next(fresh)}" for pattern in rule.targets for tag in pattern[1:3]}
            for one, n in zip(rule.sources, match.taken, strict=True):
                tags.update(zip(one[1:3], bag[n][1:], strict=True))
            after, _ = _narrowed(rule.sources + rule.targets, tags, sorts)
            new = [(p, tags[h], tags[i]) for p, h, i, _ in rule.targets]
            rest = [other for other in alive if not _rivals(match, other)]
            found += choose(level, bag, origins, after, rest, barred, [*made, (match, new)])
        return found or choose(level, bag, origins, sorts, alive, barred + options, made)

    return begin(0, bag, [{number} for number in range(len(bag))], sorts)
