"""Which of ACE's settings are followed, which do not bear on results, and which are not supported."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from tfs.errors import Diagnostic, GrammarError, Position, Source, enumeration, suggestion
from tfs.semantics.mrs import semi
from tfs.tdl.reading.config import OFF, ON, OPTIONAL_PATHS, Config
from tfs.tdl.reading.contents import Folder, Instance
from tfs.tdl.reading.irregular_forms import irregular_forms
from tfs.tdl.reading.reader import Directive, read_statements
from tfs.tdl.reading.slips import slip
from tfs.text.names import fold

NOT_FOLLOWED = "unsupported"
"""The code of the findings that are reported whenever the grammar is loaded."""
SEM_I = "semantic-interface-2016"
TAGGER, TAGGER_MODEL = "english-pos-tagger", "post-model-path"

_ONE_FILE = "preprocessor variable-property-mapping input-vpm output-vpm bidir-vpm"
_FILES = f"""{_ONE_FILE} idiom-rules preprocessor-modules irregular-forms generation-trigger-rules
    generation-ignore-lexemes generation-ignore-rules generation-ignore-signs quickcheck-code {SEM_I}
    parse-node-labels generation-fixup-rules cleanup-rules"""
_SWITCHES = """transfer token-mapping invent-ltop enable-icons generics-overwrite-orth
    process-chart-dependencies-before-lexical-parsing english-pos-tagger"""
_FOLLOWED = f"""{_FILES} {_SWITCHES} grammar-top top-type list-type cons-type null-type diff-list-type
    orth-path semantics-path lex-rels-path rule-rels-path lex-carg-path lex-pred-path deleted-daughters ortho-max-rules
    mrs-deleted-roles mrs-icons-list icons-left icons-right input-relation-prefix semantic-interface-top-type
    parsing-roots parsing-packing-restrictor spanning-only-rules chart-dependencies non-idiom-root quickcheck-instance
    generation-roots generation-packing-restrictor generic-les-for-semantic-index generic-les-by-part-of-speech
    lexicon-tokens-path lexicon-last-token-path token-type token-form-path token-id-path token-from-path token-to-path
    token-postags-path token-posprobs-path lattice-mapping-input-path lattice-mapping-output-path
    irregular-form-rule-suffix hook-path top-hcons-type post-model-path maxent-model
    lattice-mapping-context-path lattice-mapping-position-path label-path label-fs-path meta-prefix-path
    meta-suffix-path recursive-label-path-in-label recursive-label-path-in-sign mrs-rels-list mrs-hcons-list"""
_WITHOUT_EFFECT = """version hyper-active-rules old-hyper-active-rules freezer-megabytes simplify-lexicon
    index-accessibility-filtering extra-erg-dag-stash generalize-edge-top-types semarg-type handle-type skolem-feature
    ortho-warn-on-max-rules fragment-only-rules robustness-marker-path robustness-marker-type"""
"""These settings tune ACE's speed or its messages, name what is found without them, or change no result by default."""
_UNSUPPORTED = {
    "supertagging": """ubertag-emission-path ubertag-transition-path ubertag-generic-map-path ubertag-whitelist-path
        übertag-emission-path übertag-transition-path übertag-generic-map-path übertag-whitelist-path""",
    "the older format of the SEM-I": "semantic-interface",
}
_IN_PART = "transfer-qeq-bridge"
KNOWN = " ".join([_FOLLOWED, _WITHOUT_EFFECT, *_UNSUPPORTED.values(), _IN_PART]).split()
_DISPENSABLE_FILES = (
    *("irregular-forms", "preprocessor-modules", "idiom-rules", "cleanup-rules"),
    *("generation-trigger-rules", "generation-fixup-rules"),
)
"""If a file of these settings is missing, ACE goes on without the file."""
_NAMING = {
    "spanning-only-rules": "rule",
    **dict.fromkeys(("parsing-roots", "generation-roots", "non-idiom-root"), "instance"),
    **dict.fromkeys(("generic-les-for-semantic-index", "generic-les-by-part-of-speech"), "entry"),
}


def with_inclusions(config: Config, folder: Folder, key: str) -> list[Source]:
    """Return the files that a setting names, and all that these include. Raises `GrammarError` if one is missing."""
    sources = [folder.read(path, config.position(key)) for path in config.files(key)]
    for source in sources:
        included = []
        if key == SEM_I or key.startswith("preprocessor"):
            for line in (semi.INCLUSION if key == SEM_I else re.compile("(?m)^<(.+)")).finditer(source.text):
                path = (
                    semi.included_path(source, line[1]) if key == SEM_I else Path(source.name).parent / line[1].strip()
                )
                included.append(folder.read(path, source.at(line.start(1))))
        elif ":include" in source.text:
            directives = (statement for statement in read_statements(source) if isinstance(statement, Directive))
            found = [folder.included(names[0], at) for keyword, names, at in directives if keyword == ":include"]
            included = [file for file in found if isinstance(file, Source)]
        sources += [file for file in dict.fromkeys(included) if file not in sources]
    return sources


def read_named_files(config: Config, folder: Folder) -> Iterator[Diagnostic]:
    """Read the files that will be needed later, so that a pickle and the fingerprint have them. Yield the faults."""
    if (model := config.file("maxent-model")) and not isinstance(folder.find(model, None), Source):
        position = config.settings.pop("maxent-model")[1]
        message = f"the maxent-model {model} is missing, so it ranks no readings"
        yield Diagnostic(message, position, severity="note", code=NOT_FOLLOWED)
    for key in _FILES.split():
        try:
            if key in _DISPENSABLE_FILES and key in config.settings:
                yield from _drop_missing_files(config, folder, key)
            with_inclusions(config, folder, key)
        except GrammarError as error:
            if key == SEM_I:
                yield from (not_followed(f"{d.message}; the SEM-I is not used", d.position) for d in error.diagnostics)
            elif key not in ("quickcheck-code", "parse-node-labels"):  # these files bear on no result
                yield from error.diagnostics
    yield from _read_tagger_model(config, folder)


def _read_tagger_model(config: Config, folder: Folder) -> Iterator[Diagnostic]:
    """Read the file of the tagger's model. If the file is missing or is not needed, empty the setting."""
    path, position = config.file(TAGGER_MODEL), config.position(TAGGER_MODEL)
    if config.is_on(TAGGER) and not config.is_on("token-mapping"):
        yield not_followed(f"{TAGGER} has no effect without token-mapping", config.position(TAGGER))
    elif config.is_on(TAGGER):
        if path and isinstance(folder.find(path, position), Source):
            return
        reason = f"the tagger's model {path} is missing" if path else f"{TAGGER_MODEL} names no model for the tagger"
        message = f"{reason}, so an unknown word is tried with every tag"
        yield not_followed(message, position if path else config.position(TAGGER))
    if path:
        config.settings[TAGGER_MODEL] = [], position


def _drop_missing_files(config: Config, folder: Folder, key: str) -> Iterator[Diagnostic]:
    values, position = config.settings[key]
    found = [folder.find(path, position) for path in config.files(key)]
    config.settings[key] = [v for v, file in zip(values, found, strict=True) if isinstance(file, Source)], position
    yield from (warning for warning in found if isinstance(warning, Diagnostic))


def not_followed(message: str, position: Position | None, hint: str | None = None) -> Diagnostic:
    return Diagnostic(message, position, hint, severity="warning", code=NOT_FOLLOWED)


def review(config: Config, instances: Collection[Instance], folder: Folder) -> Iterator[Diagnostic]:
    """Yield a finding for each setting and each status of instances that could change results, but is not followed."""
    yield from _unsupported_settings(config)
    yield from _absent_instances(config, instances)
    for rule in (instance for instance in instances if instance.affix and instance.status == "rule"):
        yield slip(f"the affix of {rule.name} is left out, since only a lexical rule can have one", rule.position)
    yield from _unused_irregular_forms(config, instances, folder)
    if (version := config.file("version")) is not None and not os.path.isfile(version):
        yield Diagnostic(f"{version} is missing", config.position("version"), severity="note")
    statuses = {None, "lex-entry", "lex-rule", "rule", "post-generation-mapping-rule"}
    if config.is_on("token-mapping"):
        statuses |= {"token-mapping-rule", "lexical-filtering-rule", "generic-lex-entry"}
    elif any(key.startswith("generic-les-") for key in config.settings):
        statuses.add("generic-lex-entry")
    for instance in instances:
        if instance.status not in statuses:
            statuses.add(instance.status)
            message = f"instances of the status {instance.status} are read, but not applied"
            yield not_followed(message, instance.position)


def _unsupported_settings(config: Config) -> Iterator[Diagnostic]:
    for feature, keys in _UNSUPPORTED.items():
        if used := [key for key in keys.split() if config.value(key, "no").lower() not in OFF]:
            message = f"{feature} is not supported, so these settings have no effect: {', '.join(used)}"
            yield not_followed(message, config.position(used[0]))
    for key, position in config.replaced:
        yield not_followed(f"{key} is set again in line {config.position(key).line}, so this has no effect", position)
    for key, (values, position) in config.settings.items():
        if key not in KNOWN:
            yield not_followed(f"the setting {key} is unknown, and has no effect", position, suggestion(key, KNOWN))
        elif key == "top-hcons-type" and config.value(key, "qeq").lower() not in ("qeq", "leq", "none"):
            yield slip(f"{key} is neither qeq nor leq, and counts as none", position)
        elif key == "transfer-qeq-bridge" and config.is_on(key):
            yield not_followed(f"{key} has no effect, since transfer rules match as in the LKB", position)
        elif key in _SWITCHES.split() and config.value(key, "no").lower() not in ON + OFF:
            yield not_followed(f"{key} is neither yes nor no, and counts as no", position)
        elif key in ("grammar-top", TAGGER_MODEL, *_ONE_FILE.split()) and len(values) > 1:
            yield not_followed(f"{key} takes one file, so only the first is used", position)


def _absent_instances(config: Config, instances: Collection[Instance]) -> Iterator[Diagnostic]:
    """Yield a warning for the rules, roots and generic entries that a setting names, but that the grammar lacks."""
    others = {instance.name: instance.status for instance in instances if instance.status != "lex-entry"}
    rules = {instance.name for instance in instances if instance.status == "rule"}
    for key, kind in _NAMING.items():
        names = config.values(key)
        if key == "generic-les-by-part-of-speech":
            names = [pair.split()[0] for pair in names if len(pair.split()) == 2]
        known: Collection[str] = rules if kind == "rule" else others
        if kind == "entry" and any(others.get(fold(name)) != "generic-lex-entry" for name in names):
            known = {instance.name for instance in instances if (instance.status or "").endswith("lex-entry")}
        if absent := [name for name in names if fold(name) not in known]:
            message = f"{key} names {enumeration(absent)}, but the grammar has no such {kind}"
            yield slip(message, config.position(key), suggestion(fold(absent[0]), known))


def _unused_irregular_forms(config: Config, instances: Collection[Instance], folder: Folder) -> Iterator[Diagnostic]:
    rules, unused = {instance.name for instance in instances if instance.status == "lex-rule"}, []
    for line in irregular_forms(config, folder):
        if isinstance(line, Diagnostic):
            yield line
        elif line.rule not in rules:
            unused.append(line)
    if unused:
        names = enumeration(list(dict.fromkeys(line.rule for line in unused)))
        message = f"the irregular forms of {names} are not used, since the grammar has no such lexical rule"
        yield slip(message, unused[0].position, suggestion(unused[0].rule, rules))


def absent_features(config: Config, features: Collection[str]) -> Iterator[Diagnostic]:
    """Yield a warning for each path that a grammar can do without, and that names a feature which no type has."""
    for key in OPTIONAL_PATHS:
        if ("icons" in key and not config.is_on("enable-icons")) or (
            "token" in key and not config.is_on("token-mapping")
        ):
            continue
        names = " ".join(config.values(key)).replace(".", " ").split()
        if absent := [name for name in names if fold(name) not in features]:
            message = f"{key} names the feature {absent[0]}, which no type has, so that path is not used"
            yield slip(message, config.position(key), suggestion(absent[0].upper(), [f.upper() for f in features]))
            if key == "mrs-icons-list":
                return  # without that list, its features need no warnings of their own
