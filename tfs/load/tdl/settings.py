"""Which of ACE's settings are followed, which do not bear on results, and which are not supported."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from tfs.errors import Diagnostic, GrammarError, Source, suggestion
from tfs.load.tdl import semi
from tfs.load.tdl.config import Config
from tfs.load.tdl.contents import Folder, InstanceText
from tfs.load.tdl.reader import Directive, read_statements

_FILES = """input-vpm output-vpm idiom-rules
    variable-property-mapping preprocessor preprocessor-modules irregular-forms generation-trigger-rules
    generation-ignore-lexemes generation-ignore-rules generation-ignore-signs"""
_GENERATION = """generic-les-for-semantic-index generic-les-by-part-of-speech generics-overwrite-orth
    semantic-interface-2016 semantic-interface-top-type"""
_MAPPING = """token-mapping lexicon-tokens-path lexicon-last-token-path token-type token-form-path token-id-path
    token-from-path token-to-path token-postags-path token-posprobs-path lattice-mapping-input-path
    lattice-mapping-output-path lattice-mapping-context-path lattice-mapping-position-path"""
_MAPPING_STATUSES = ("token-mapping-rule", "lexical-filtering-rule", "generic-lex-entry")
_FOLLOWED = """transfer input-relation-prefix quickcheck-code quickcheck-instance non-idiom-root chart-dependencies
    process-chart-dependencies-before-lexical-parsing
    grammar-top top-type list-type cons-type null-type diff-list-type lex-carg-path lex-pred-path orth-path
    semantics-path lex-rels-path rule-rels-path parsing-roots generation-roots deleted-daughters mrs-deleted-roles
    parsing-packing-restrictor generation-packing-restrictor invent-ltop ortho-max-rules enable-icons mrs-icons-list
    icons-left icons-right spanning-only-rules"""
_WITHOUT_EFFECT = """hook-path version hyper-active-rules old-hyper-active-rules
    freezer-megabytes simplify-lexicon index-accessibility-filtering extra-erg-dag-stash generalize-edge-top-types
    parse-node-labels label-path semarg-type handle-type"""
"""These tune ACE's speed, label its trees, or name types that are found without them."""
_UNSUPPORTED = {
    "part-of-speech tagging": "english-pos-tagger post-model-path",
    "renaming RELS and HCONS": "mrs-rels-list mrs-hcons-list",
    "the older format of the SEM-I": "semantic-interface",
    "marking robust analyses": "robustness-marker-path robustness-marker-type",
}
_USED_STATUSES = (None, "lex-entry", "lex-rule", "rule", "post-generation-mapping-rule")
_SWITCHED_OFF: list[list[str]] = [[], ["no"], ["false"], ["disabled"], ["off"], ["0"]]


def read_named_files(config: Config, folder: Folder) -> Iterator[Diagnostic]:
    """Read now what parsing and generation will need, so that a pickle and the fingerprint include it."""
    seen: set[Source] = set()
    for key in (*_FILES.split(), "quickcheck-code"):
        for path in config.files(key):
            if key == "quickcheck-code" and not os.path.isfile(path):  # it bears on speed alone
                continue
            try:
                todo = [folder.read(path, config.position(key))]
                for source in todo:
                    if source not in seen:
                        seen.add(source)
                        todo += _included(source, folder)
            except GrammarError as error:
                yield from error.diagnostics
    try:
        semi.sources(config, folder.read)
    except GrammarError as error:
        for fault in error.diagnostics:
            yield Diagnostic(f"{fault.message}; the SEM-I is not used", fault.position, severity="warning")


def _included(source: Source, folder: Folder) -> Iterator[Source]:
    if source.name.endswith(".rpp"):
        for found in re.finditer(r"^<(.+)", source.text, re.MULTILINE):
            yield folder.read(Path(source.name).parent / found[1].strip(), source.at(found.start()))
    elif ":include" in source.text:
        for statement in read_statements(source):
            if isinstance(statement, Directive) and statement.keyword == ":include":
                yield folder.included(statement.arguments[0], statement.position)


def review(config: Config, instances: Iterable[InstanceText]) -> Iterator[Diagnostic]:
    """A warning for each setting and each status of instances that would change results, but is not supported."""
    known = {*_FILES.split(), *_FOLLOWED.split(), *_WITHOUT_EFFECT.split(), "maxent-model"}
    known.update(_MAPPING.split(), _GENERATION.split())
    for feature, keys in _UNSUPPORTED.items():
        known.update(keys.split())
        used = [key for key in keys.split() if config.values(key) not in _SWITCHED_OFF]
        if used:
            message = f"{feature} is not supported, so these settings have no effect: {', '.join(used)}"
            yield Diagnostic(message, config.position(used[0]), severity="warning", code="unsupported")
    for key in config.settings:
        if key not in known:
            message, hint = f"the setting {key} is unknown, and has no effect", suggestion(key, sorted(known))
            yield Diagnostic(message, config.position(key), hint, severity="warning", code="unsupported")
    for key, consequence in (("version", ""), ("maxent-model", "; readings are not ranked")):
        path = config.file(key)
        if path is not None and not os.path.isfile(path):
            yield Diagnostic(f"{path} is missing{consequence}", config.position(key), severity="note")
        elif path is not None and consequence:
            message = f"ranking models are not supported{consequence}"
            yield Diagnostic(message, config.position(key), severity="warning", code="unsupported")
    statuses = set(_USED_STATUSES)
    statuses.update(_MAPPING_STATUSES if config.is_on("token-mapping") else ())
    statuses.update(["generic-lex-entry"] if any(key.startswith("generic-les-") for key in config.settings) else ())
    for instance in instances:
        if instance.status not in statuses:
            statuses.add(instance.status)
            message = f"instances of the status {instance.status} are read, but not applied"
            yield Diagnostic(message, instance.position, severity="warning", code="unsupported")
