"""Which of ACE's settings are followed, which do not bear on results, and which are not supported."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from tfs.errors import Diagnostic, GrammarError, Position, Source, enumeration, suggestion
from tfs.tdl.reading.config import Config
from tfs.tdl.reading.contents import Folder, InstanceText
from tfs.tdl.reading.reader import Directive, read_statements
from tfs.tdl.runtime import semi
from tfs.tdl.runtime.affixes import read_irregular_forms
from tfs.text.names import fold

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
_WITHOUT_EFFECT = """version hyper-active-rules old-hyper-active-rules
    freezer-megabytes simplify-lexicon index-accessibility-filtering extra-erg-dag-stash generalize-edge-top-types
    parse-node-labels label-path semarg-type handle-type"""
"""These tune ACE's speed, label its trees, or name types that are found without them."""
_UNSUPPORTED = {
    "part-of-speech tagging": "english-pos-tagger post-model-path",
    "the older format of the SEM-I": "semantic-interface",
    "marking robust analyses": "robustness-marker-path robustness-marker-type",
}
_ONLY_AS_USUAL = {"hook-path": "HOOK", "mrs-rels-list": "RELS", "mrs-hcons-list": "HCONS"}
"""Other values of these settings are not followed everywhere."""
_SWITCHES = """transfer token-mapping invent-ltop enable-icons generics-overwrite-orth
    process-chart-dependencies-before-lexical-parsing"""
_ONE_FILE = "grammar-top preprocessor variable-property-mapping input-vpm output-vpm"
NOT_FOLLOWED = "unsupported"
"""The code of the findings that are told whenever the grammar is loaded."""
_USED_STATUSES = (None, "lex-entry", "lex-rule", "rule", "post-generation-mapping-rule")
_SWITCHED_OFF = ("", "no", "false", "disabled", "off", "0")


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
            yield Diagnostic(
                f"{fault.message}; the SEM-I is not used", fault.position, severity="warning", code=NOT_FOLLOWED
            )


def _included(source: Source, folder: Folder) -> Iterator[Source]:
    if source.name.endswith(".rpp"):
        for found in re.finditer(r"^<(.+)", source.text, re.MULTILINE):
            yield folder.read(Path(source.name).parent / found[1].strip(), source.at(found.start()))
    elif ":include" in source.text:
        for statement in read_statements(source):
            if isinstance(statement, Directive) and statement.keyword == ":include":
                yield folder.included(statement.arguments[0], statement.position)


def review(config: Config, instances: Collection[InstanceText], folder: Folder) -> Iterator[Diagnostic]:
    """A finding for each setting and each status of instances that could change results, but is not followed."""
    yield from _unsupported_settings(config)
    yield from _unsupported_values(config)
    yield from _absent_rules(config, instances, folder)
    for source in map(folder.read, config.files("idiom-rules")):
        if found := re.search(r"(?im)^[^;\n]*?\b(FLAGS)\b", source.text):
            yield _warning("FLAGS has no effect in idiom rules", source.at(found.start(1)))
    version, model = config.file("version"), config.file("maxent-model")
    if version is not None and not os.path.isfile(version):
        yield Diagnostic(f"{version} is missing", config.position("version"), severity="note")
    if model is not None and not os.path.isfile(model):
        message = f"the maxent-model {model} is missing; readings are not ranked"
        yield Diagnostic(message, config.position("maxent-model"), severity="note", code=NOT_FOLLOWED)
    elif model is not None:
        message = "ranking models are not supported, so maxent-model has no effect; readings are not ranked"
        yield _warning(message, config.position("maxent-model"))
    statuses = set(_USED_STATUSES)
    statuses.update(_MAPPING_STATUSES if config.is_on("token-mapping") else ())
    statuses.update(["generic-lex-entry"] if any(key.startswith("generic-les-") for key in config.settings) else ())
    for instance in instances:
        if instance.status not in statuses:
            statuses.add(instance.status)
            yield _warning(f"instances of the status {instance.status} are read, but not applied", instance.position)


def _warning(message: str, position: Position, hint: str | None = None) -> Diagnostic:
    return Diagnostic(message, position, hint, severity="warning", code=NOT_FOLLOWED)


def _text(config: Config, key: str) -> str:
    return " ".join(config.values(key))


def _unsupported_settings(config: Config) -> Iterator[Diagnostic]:
    known = {*_FILES.split(), *_FOLLOWED.split(), *_WITHOUT_EFFECT.split(), *_ONLY_AS_USUAL, "maxent-model"}
    known.update(_MAPPING.split(), _GENERATION.split())
    for feature, keys in _UNSUPPORTED.items():
        known.update(keys.split())
        used = [key for key in keys.split() if _text(config, key).lower() not in _SWITCHED_OFF]
        if used:
            message = f"{feature} is not supported, so these settings have no effect: {', '.join(used)}"
            yield _warning(message, config.position(used[0]))
    for key in config.settings:
        if key not in known:
            message = f"the setting {key} is unknown, and has no effect"
            yield _warning(message, config.position(key), suggestion(key, sorted(known)))


def _unsupported_values(config: Config) -> Iterator[Diagnostic]:
    for key, position in config.replaced:
        yield _warning(f"{key} is set again in line {config.position(key).line}, so this has no effect", position)
    for key, usual in _ONLY_AS_USUAL.items():
        if _text(config, key).upper() not in ("", usual, f"{usual} LIST"):
            yield _warning(f"no other {key} than {usual} is supported", config.position(key))
    for key in _SWITCHES.split():
        if not config.is_on(key) and _text(config, key).lower() not in _SWITCHED_OFF:
            yield _warning(f"{key} is neither yes nor no, and counts as no", config.position(key))
    for key in _ONE_FILE.split():
        if len(config.values(key)) > 1:
            yield _warning(f"{key} takes one file, so only the first is used", config.position(key))


def _absent_rules(config: Config, instances: Collection[InstanceText], folder: Folder) -> Iterator[Diagnostic]:
    """Rules that a setting or a table of irregular forms names, but that the grammar lacks."""
    rules = {one.name for one in instances if one.status == "rule"}
    if absent := [name for name in config.values("spanning-only-rules") if fold(name) not in rules]:
        message = f"spanning-only-rules names {enumeration(absent)}, but the grammar has no such rule"
        yield _warning(message, config.position("spanning-only-rules"), suggestion(fold(absent[0]), rules))
    spelling_rules = {one.name for one in instances if one.affix is not None}
    for source in map(folder.read, config.files("irregular-forms")):
        unused = [line for line in read_irregular_forms(source) if line.rule not in spelling_rules]
        if unused:
            names = enumeration(list(dict.fromkeys(line.rule for line in unused)))
            message = f"the irregular forms of {names} are not used, since the grammar has no such rule with an affix"
            yield _warning(message, source.at_line(unused[0].line), suggestion(unused[0].rule, spelling_rules))
