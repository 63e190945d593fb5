"""Writes a UMRS as an MRS in the style of the DELPH-IN grammars.

    def[HD #h, INST #x], old[HD #h, INST #x], book_n[HD #h, INST #x]

    [ def_q LBL: h1 ARG0: x2 RSTR: h3 BODY: h4 ]  [ _old_a_1 LBL: h5 ARG0: e6 ARG1: x2 ]  [ _book_n_1 LBL: h5 ARG0: x2 ]

In a UMRS, many relations have the same instance. In an MRS, only one of them has it as its ARG0: the *owner* of the
instance. The others are *modifiers*, which get an event of their own. `hierarchy/umrs-as-mrs.toml` declares the names,
and the kind of each class of relations.
"""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from tfs.semantics.mrs.bridge import MRS, to_pydelphin
from tfs.semantics.mrs.flat import FlatMrs, Predication, VariableType
from tfs.semantics.mrs.umrs_relations import SCOPE, Relation, UmrsReader, correspondences
from tfs.semantics.mrs.values import HARG, INDEX, LARG, LBL, LTOP
from tfs.structure.signature import Signature

_OWNING = ("noun", "verb", None, "copula", "conjunction", "operator")
"""The kinds of relations that can own an instance, the likeliest first."""
_MODIFIED = "ARG"
"""The role of what a relation modifies. It becomes ARG1 unless the relation has numbered roles of its own."""
_CONJUNCTS = {"L": "L_HD", "R": "R_HD"}


def write_umrs(signature: Signature, graph: bytes, spans: Sequence[tuple[int, int] | None]) -> MRS:
    """Convert a UMRS to PyDelphin's MRS. `spans` has the characters that each relation stems from, where known."""
    with signature.workspace() as workspace:
        umrs = UmrsReader(workspace, graph, spans)
    return to_pydelphin(signature, _Writer(_Rearranged(umrs)).flatten(), spell=str)


class _Rearranged:
    """The relations that an MRS keeps, with their labels and the variables that they own. New numbers are negative."""

    def __init__(self, umrs: UmrsReader) -> None:
        self.relations, self.properties, self.holes = umrs.relations, defaultdict(dict, umrs.agreement), umrs.holes
        self.new = itertools.count(-1, -1)
        self._equated: dict[int, int] = {}
        self._handles = {relation.handle for relation in self.relations}
        self._fill_holes(umrs.scopes)
        self._find_degree_words()
        self.owners: dict[int, Relation] = {}
        self._choose_owners()
        self.variables = {relation: instance for instance, relation in self.owners.items()}
        """The ARG0 of each relation other than a quantifier."""
        self.entities = {instance for instance in self.owners if self._is_entity(instance)}
        """The instances that become variables of the sort `x`."""
        self._set_nouns_apart()
        self.quantifiers: dict[int, Relation] = {}
        self._choose_quantifiers()
        for relation in self.relations:
            if relation.kind not in ("quantifier", "marker", "link"):
                self.variables.setdefault(relation, next(self.new))
        self._join_floating_modifiers()
        self.roots = self._roots()
        self._dissolve()

    def label(self, handle: int) -> int:
        """Return the one handle that stands for all that have been equated with `handle`."""
        while handle in self._equated:
            handle = self._equated[handle]
        return handle

    def _equate(self, one: int, other: int) -> None:
        if self.label(one) != self.label(other):
            self._equated[self.label(one)] = self.label(other)

    def head(self, handle: int) -> Relation | None:
        """Return the relation that a handle stands for, which the others with this handle modify."""
        label = self.label(handle)
        members = [one for one in self.relations if one in self.variables and self.label(one.handle) == label]
        modified = {self.variables[one] for one in members}

        def rank(one: Relation) -> tuple[bool, ...]:
            is_owner = self.variables[one] == one.instance
            depends = not is_owner and one.instance in modified
            depends |= one.kind not in ("noun", "conjunction") and not modified.isdisjoint(one.arguments.values())
            return depends, not is_owner, one.kind not in ("conjunction", "degree"), bool(one.arguments)

        return min(members, key=rank, default=None)

    def event(self, handle: int) -> int | None:
        """Return the variable that a handle is about. For an operator such as a negation, that is its argument's."""
        seen = set()
        while (head := self.head(handle)) is not None and head not in seen:
            seen.add(head)
            if head.kind != "operator" or SCOPE not in head.arguments or self.properties[self.variables[head]]:
                return self.variables[head]
            below = self.head(head.arguments[SCOPE])
            if below is None or self.variables[below] in self.entities:
                return self.variables[head]
            handle = below.handle
        return None

    def _embedded(self) -> set[int]:
        return {self.label(value) for relation in self.relations for value in relation.arguments.values()}

    def _fill_holes(self, scopes: dict[int, int]) -> None:
        """Give each open hole its preferred scope. An operator that floats takes the place of what it embeds."""
        for relation in self.relations:
            for role, hole in list(relation.arguments.items()):
                if hole in self._handles or hole not in scopes or relation.kind == "quantifier":
                    continue
                if relation.handle not in self._embedded() | set(scopes.values()):
                    for other in self.relations:
                        above = [name for name, value in other.arguments.items() if value == scopes[hole]]
                        other.arguments.update(dict.fromkeys(above, relation.handle))
                relation.arguments[role] = scopes[hole]

    def _in_scope_with_same_instance(self, operator: Relation) -> list[Relation]:
        scope = operator.arguments.get(SCOPE)
        return [one for one in self.relations if one.handle == scope and one.instance == operator.instance]

    def _find_degree_words(self) -> None:
        for relation in self.relations:
            if relation.kind == "operator" and not relation.is_always_scopal:
                kinds = {one.kind for one in self._in_scope_with_same_instance(relation)}
                if kinds & {"modifier", "degree"} and not kinds & {"noun", "verb", "copula", None}:
                    relation.kind = "degree"

    def _choose_owners(self) -> None:
        said_of = defaultdict(list)
        for relation in self.relations:
            said_of[relation.instance].append(relation)
        for instance, relations in said_of.items():
            if candidates := [one for one in relations if self._can_own(one)]:
                self.owners[instance] = min(candidates, key=lambda one: _OWNING.index(one.kind))
        anchored = self._embedded() | {owner.handle for owner in self.owners.values()}
        arguments = Counter(value for relation in self.relations for value in relation.arguments.values())
        for instance, relations in said_of.items():
            loose = [one for one in relations if one.kind == "quantifier" or one.handle not in anchored]
            loose = [one for one in loose if one.kind not in ("marker", "link")]
            if instance in self.owners or not loose:
                continue
            if len(loose) == 1 and loose[0].kind == "modifier" and (len(relations) == 1 or arguments[instance]):
                if arguments[instance]:  # an adverb in the place of a noun, as in "until tomorrow"
                    loose[0].kind, self.owners[instance] = "noun", loose[0]
            else:
                self._supply("noun", loose[0].handle, instance, loose[0])
        for verb in [relation for relation in self.relations if relation.kind == "verb"]:
            if (subject := verb.arguments.get("ARG1")) not in self.owners and self.properties.get(subject or -1):
                pronoun = self._supply("pronoun", next(self.new), verb.arguments["ARG1"], verb)
                pronoun.quantifier = correspondences()["supplied"]["pronoun_quantifier"]
                pronoun.properties = {"PT": "zero"}

    def _can_own(self, relation: Relation) -> bool:
        if relation.kind == "conjunction":
            return relation.instance != relation.arguments.get("L")
        if relation.kind == "operator":
            return not self._in_scope_with_same_instance(relation)
        return relation.kind in _OWNING

    def _supply(self, what: str, handle: int, instance: int, before: Relation) -> Relation:
        noun = Relation("noun", correspondences()["supplied"][what], handle, instance, span=before.span)
        self.relations.insert(self.relations.index(before), noun)
        self.owners[instance] = noun
        return noun

    def _is_entity(self, instance: int) -> bool:
        seen = set()
        while instance in self.owners and instance not in seen:
            seen.add(instance)
            owner = self.owners[instance]
            if owner.kind == "noun" or any(r.kind == "quantifier" and r.instance == instance for r in self.relations):
                return True
            if owner.kind is None:
                return not owner.arguments and instance in self._embedded()
            if owner.kind != "conjunction":
                return False
            instance = owner.arguments.get("L", instance)
        return False

    def _set_nouns_apart(self) -> None:
        """Give a noun phrase a new handle if it shares one with a verb or another noun. A restriction needs its own."""
        heads = [owner for owner in self.owners.values() if owner.kind != "operator"]
        taken = {head.handle for head in heads if head.instance not in self.entities}
        for noun in (head for head in heads if head.instance in self.entities):
            if (shared := noun.handle) in taken:
                own = next(self.new)
                for relation in self.relations:
                    if (relation.handle, relation.instance) == (shared, noun.instance):
                        relation.handle = own
            taken.add(shared)

    def _choose_quantifiers(self) -> None:
        """One determiner of an instance binds it, if possible one with a scope. Any others become modifiers."""
        determiners = [relation for relation in self.relations if relation.kind == "quantifier"]
        for determiner in sorted(determiners, key=lambda one: SCOPE not in one.arguments):
            if self.quantifiers.setdefault(determiner.instance, determiner) is not determiner:
                determiner.kind = "modifier"
                determiner.arguments.pop(SCOPE, None)

    def _join_floating_modifiers(self) -> None:
        """Give a modifier the label of what it modifies, if nothing embeds it and no owner shares its handle."""
        anchored = self._embedded() | {owner.handle for owner in self.owners.values()}
        for relation in self.relations:
            is_floating = relation.handle not in anchored and relation.kind not in ("quantifier", "operator")
            if is_floating and relation.instance in self.owners and relation.handle not in self._equated:
                self._equate(relation.handle, self.owners[relation.instance].handle)

    def _roots(self) -> list[int]:
        """Return the handles that nothing embeds. Utterances come first, and noun phrases last."""
        embedded, nominal = self._embedded(), {self.label(self.owners[one].handle) for one in self.entities}
        free = [one for one in self.relations if one.kind not in ("quantifier", "marker")]
        free = [one for one in free if self.label(one.handle) not in embedded]
        free.sort(key=lambda one: (self.label(one.handle) in nominal, one.instance in embedded, not one.arguments))
        return [one.handle for one in free]

    def _dissolve(self) -> None:
        """Remove the relations that an MRS expresses by shared labels and by properties."""
        for relation in self.relations:
            if relation in self.variables:
                self.properties[self.variables[relation]] |= relation.properties
        for relation in self.relations:
            if relation.kind == "marker":
                instance = relation.instance if relation.instance in self.owners else self.event(relation.handle)
                self.properties[instance or relation.instance] |= relation.properties
        # What is embedded more deeply comes first, so that each relation finds the head of its scope.
        for relation in self._inside_out():
            below = self.head(relation.arguments[SCOPE])
            if below is None or below is relation:
                continue
            if relation.kind == "degree" and self.variables[relation] != relation.instance:
                self._equate(relation.arguments.pop(SCOPE), relation.handle)
                relation.instance = self.variables[below]
            elif relation.kind == "copula" and self._is_predicative(below, relation):
                self._hand_over(relation, below)
            elif relation.kind == "link":
                if (event := self.event(below.handle)) is not None and event not in self.entities:
                    self.properties[event] |= relation.properties
                self._equate(below.handle, relation.handle)
        self.relations = [one for one in self.relations if one.kind not in ("marker", "link")]

    def _inside_out(self) -> Iterator[Relation]:
        waiting = [one for one in self.relations if one.kind in ("degree", "copula", "link") and SCOPE in one.arguments]
        waiting.sort(key=lambda one: ("degree", "copula", "link").index(str(one.kind)))
        while waiting:
            handles = {(self.label(one.handle), one.kind) for one in waiting}
            ready = (one for one in waiting if (self.label(one.arguments[SCOPE]), one.kind) not in handles)
            waiting.remove(relation := next(ready, waiting[0]))
            yield relation

    def _is_predicative(self, below: Relation, copula: Relation) -> bool:
        owns_event = self.variables[copula] == copula.instance and copula.instance not in self.entities
        return owns_event and below.kind in ("modifier", "conjunction") and self.variables[below] != below.instance

    def _hand_over(self, copula: Relation, predicative: Relation) -> None:
        """Remove a copula, and give its event and its label to the predicative."""
        own, event = self.variables[predicative], self.variables.pop(copula)
        self.relations.remove(copula)
        self.variables[predicative], self.owners[event] = event, predicative
        self.properties[event] |= self.properties[own]
        for relation in self.relations:
            is_beside = relation is not predicative and self.label(relation.handle) == self.label(predicative.handle)
            if relation.instance == own or (is_beside and relation.instance == predicative.instance):
                relation.instance = event
        self._equate(predicative.handle, copula.handle)


class _Writer:
    """Names the roles and the variables of the rearranged relations, and adds the quantifiers and the qeqs."""

    def __init__(self, bag: _Rearranged) -> None:
        self._bag, self._mrs = bag, FlatMrs()
        self._numbers: dict[int, int] = {}
        self._owned = set(bag.variables.values())
        self._uses = Counter(value for one in bag.relations for value in (one.instance, *one.arguments.values()))

    def flatten(self) -> FlatMrs:
        bag, mrs = self._bag, self._mrs
        top = next((head for head in map(bag.head, bag.roots) if head is not None), None)
        if top is not None and bag.variables[top] in bag.entities:
            supplied = correspondences()["supplied"]["utterance"]
            top = Relation("operator", supplied, next(bag.new), next(bag.new), {SCOPE: top.handle}, {SCOPE: "ARG"})
            bag.relations.insert(0, top)
            bag.variables[top] = top.instance
        if top is not None:
            mrs.hook.roles[LTOP] = self._hole(top.handle)
            mrs.hook.roles[INDEX] = self._variable(bag.event(top.handle) or bag.variables[top], "e")
        for relation in bag.relations:
            if relation.kind == "quantifier":
                mrs.relations.append(self._quantifier(relation.predicate, relation.instance, relation.span))
                continue
            if (own := bag.variables[relation]) in bag.entities and own not in bag.quantifiers:
                mrs.relations.append(self._quantifier(self._implicit_quantifier(own), own, relation.span))
            roles = {LBL: self._label(relation.handle), "ARG0": self._variable(own, "e"), **self._roles(relation)}
            mrs.relations.append(Predication(relation.predicate, roles, relation.constant, relation.span))
        return mrs

    def _implicit_quantifier(self, instance: int) -> str:
        default = str(correspondences()["supplied"]["quantifier"])
        said = [self._bag.owners[instance], *(one for one in self._bag.relations if one.instance == instance)]
        return next((one.quantifier for one in said if one.quantifier), default)

    def _quantifier(self, predicate: str, instance: int, span: tuple[int, int] | None) -> Predication:
        """A quantifier floats. If the UMRS has put it into a scope, its label and its BODY say so."""
        bag = self._bag
        noun, determiner = bag.owners[instance], bag.quantifiers.get(instance)
        is_placed = determiner is not None and bag.head(determiner.handle) is None
        label = self._label(determiner.handle if determiner and is_placed else next(bag.new))
        roles = {LBL: label, "ARG0": self._variable(instance), "RSTR": self._hole(noun.handle)}
        scope = determiner.arguments.get(SCOPE) if determiner and is_placed else None
        roles["BODY"] = self._label(scope if scope is not None and self._is_label(scope) else next(bag.new))
        return Predication(predicate, roles, span=span)

    def _is_label(self, handle: int) -> bool:
        return any(self._bag.label(one.handle) == self._bag.label(handle) for one in self._bag.relations)

    def _roles(self, relation: Relation) -> dict[str, int]:
        """A verb's roles keep their places. Other relations number theirs, beginning with what they modify."""
        bag, arguments = self._bag, dict(relation.arguments)
        if relation.kind == "conjunction":
            for index, handle in _CONJUNCTS.items():
                conjunct = bag.head(arguments[handle]) if handle in arguments else None
                if conjunct is not None and arguments.get(index) not in self._owned - {relation.instance}:
                    arguments[index] = bag.event(conjunct.handle) or bag.variables[conjunct]
                if conjunct is None or bag.variables[conjunct] in bag.entities:
                    arguments.pop(handle, None)
        elif bag.variables[relation] != relation.instance and not self._embeds_its_instance(relation):
            arguments = {_MODIFIED: relation.instance, **arguments}
        roles: dict[str, int] = {}
        for feature, value in arguments.items():
            if (variable := self._argument(relation, value, is_needed=feature == _MODIFIED)) is not None:
                numbered = next(f"ARG{n}" for n in itertools.count(1) if f"ARG{n}" not in roles)
                is_named = (
                    relation.kind in ("verb", "noun", None) and feature != SCOPE and list(arguments) != [_MODIFIED]
                )
                roles[relation.role_names.get(feature, feature if is_named else numbered)] = variable
        return roles

    def _embeds_its_instance(self, relation: Relation) -> bool:
        """Return whether a relation is an operator whose instance only repeats that of its scope."""
        is_idle = self._uses[relation.instance] == 1 and relation.instance not in self._owned
        return SCOPE in relation.arguments and (relation.kind == "operator" or is_idle)

    def _argument(self, relation: Relation, value: int, is_needed: bool) -> int | None:
        """Return the variable that fills a role, or None if the role is not expressed."""
        bag = self._bag
        if self._is_label(value):
            head = bag.head(value)
            if head is not None and bag.variables[head] in bag.entities:  # the handle of a noun phrase
                return self._variable(bag.variables[head])
            return None if bag.label(value) == bag.label(relation.handle) else self._hole(value)
        if value in self._owned:
            return self._variable(value, "e")
        is_expressed = is_needed or self._uses[value] > 1
        return self._variable(value, "h" if value in bag.holes else "i") if is_expressed else None

    def _variable(self, node: int, sort: str = "i") -> int:
        """Return the number of a variable. `sort` is its sort unless it is one of the entities."""
        if node not in self._numbers:
            self._numbers[node] = len(self._mrs.variables)
            sort = "x" if node in self._bag.entities else sort
            self._mrs.variables.append(VariableType(sort, {} if sort == "h" else self._bag.properties[node]))
        return self._numbers[node]

    def _label(self, handle: int) -> int:
        return self._variable(self._bag.label(handle), "h")

    def _hole(self, handle: int) -> int:
        hole = self._label(next(self._bag.new))
        self._mrs.hcons.append(Predication("qeq", {HARG: hole, LARG: self._label(handle)}))
        return hole
