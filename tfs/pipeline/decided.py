"""Features that transfer must decide, because the generator would otherwise pick a value at random."""

from __future__ import annotations

from tfs.grammar.generation.generator import GenerationError
from tfs.grammar.interface import LanguageGrammar
from tfs.semantics.representation import Representation
from tfs.structure.lists import items_of
from tfs.text.names import capitals


def check_decided(meaning: Representation, grammar: LanguageGrammar) -> None:
    """Raise `GenerationError` if a relation has no particular value for a feature in the setting `decided`."""
    signature = grammar.signature
    with signature.workspace() as workspace:
        relations = items_of(workspace, workspace.copy_in(meaning.graph)) if grammar.decided else []
        for relation in relations:
            for feature in grammar.decided:
                if (value := workspace.value(relation, feature)) < 0:
                    continue
                unconstrained = workspace.value(workspace.create(workspace.type_of(relation)), feature)
                if unconstrained < 0 or workspace.type_of(value) == workspace.type_of(unconstrained):
                    name, path = grammar.semantics.name(workspace, relation), capitals(signature.feature_names[feature])
                    raise GenerationError(f"no transfer rule gave {name} a value for {path}", [name])
