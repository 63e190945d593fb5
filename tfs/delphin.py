"""The parser, transfer and the generator as PyDelphin's processors, which can fill an [incr tsdb()] profile.

>>> import tfs.delphin
>>> g = tfs.loads("s :: [RELS list].  word hello = s[RELS < >].  start sentence: s.")
>>> tfs.delphin.Parser(g).interact("hello")["readings"]
1
"""

from __future__ import annotations

import contextlib
import os
import platform
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, Self

import attrs
from delphin import interface

from tfs.arguments import checks_arguments
from tfs.errors import Error, ReadError
from tfs.grammar.parsing.parser import ParseError
from tfs.grammar.trees import Analysis
from tfs.limits import Limits
from tfs.load import load
from tfs.load.grammar import Grammar
from tfs.semantics import codecs
from tfs.semantics.mrs.tfs_adapter import has_mrs_types
from tfs.semantics.representation import Representation
from tfs.text.names import quote
from tfs.version import VERSION

__all__ = ["Generator", "Parser", "Processor", "Transferer"]

Fields = dict[str, Any]


class _Ungrammatical(Error):
    """A sentence of known words without a parse. Profiles count that as a result, not as an error."""


class Processor(interface.Processor, ABC):  # type: ignore[misc]
    """The base of the three processors. A faulty item never raises an error, but has it in the response's `error`.

    Args:
        grammar: A loaded grammar, or anything that `tfs.load` takes.
        max_results: The most results for one item, or None for all.
        timeout: The seconds for one item, in place of the limit `seconds`.
        limits: The other limits. By default they are the grammar's.

    Raises:
        Error: The grammar cannot be loaded, or cannot do the processor's task.

    >>> import tfs.delphin
    >>> g = tfs.loads("s :: [RELS list].  word hello = s[RELS < >].  start sentence: s.")
    >>> with tfs.delphin.Parser(g, max_results=5, timeout=60) as processor:
    ...     response = processor.interact("goodbye")
    >>> response["readings"], response["error"]
    (0, 'unknown word "goodbye"')
    """

    @checks_arguments
    def __init__(
        self,
        grammar: Grammar | str | os.PathLike[str],
        *,
        max_results: int | None = 1000,
        timeout: float | None = None,
        limits: Limits | None = None,
    ) -> None:
        for name, bound in (("max_results", max_results), ("timeout", timeout)):
            if bound is not None and not bound > 0:
                raise ValueError(f"{name} must be positive or None, not {bound}")
        self.grammar = grammar if isinstance(grammar, Grammar) else load(grammar, limits=limits)
        self.max_results, self.timeout = max_results, timeout
        self.limits = limits or self.grammar.limits
        if timeout is not None:
            self.limits = attrs.evolve(self.limits, seconds=timeout)
        self._has_mrs = self.grammar.signature.mrs_codec.is_native or has_mrs_types(self.grammar.signature)
        counts = self.grammar.counts()
        self._run = {
            "run-id": 0,
            "application": f"tfs {VERSION}",
            "platform": f"{platform.python_implementation()} {platform.python_version()}",
            "os": f"{platform.system()} {platform.release()}",
            "grammar": self.grammar.name,
            "avms": counts["types"],
            "lexicon": counts["entries"],
            "rules": counts["rules"],
            "start": datetime.now(),
        }

    @abstractmethod
    def _results(self, datum: str | codecs.MRS) -> Iterator[Fields]:
        """Yield the rows of the table `result`, the best first. Raise `tfs.Error` to say why there are no more."""

    def interact(self, datum: str | codecs.MRS) -> interface.Response:
        """Return the response for one input, in the form that PyDelphin's processors for ACE give."""
        return self.process_item(datum)

    def process_item(self, datum: str | codecs.MRS, keys: Mapping[str, Any] | None = None) -> interface.Response:
        """Return the response for one item. Results that were found before an error or a limit are kept."""
        results: list[Fields] = []
        response = interface.Response(task=self.task, input=datum, results=results, date=datetime.now())
        if keys is not None:
            response["keys"] = keys
        start, cpu_start = time.perf_counter(), time.process_time()
        # A profile reads an empty field as None.
        found = self.limits.allowance().over(self._results("" if datum is None else datum))
        try:
            while len(results) != self.max_results:
                fields = next(found, None)
                if fields is None:
                    break
                response.setdefault("first", _milliseconds(time.perf_counter() - start))
                results.append({"result-id": len(results), **fields})
            else:
                response["comment"] = f"(:max-results . {self.max_results})"
        except _Ungrammatical as reason:
            response["comment"] = f"(:reason . {quote(str(reason))})"
        except Error as error:
            response["error"] = _message(error)
            if isinstance(error, ParseError) and error.unknown:
                response["comment"] = _unknown_words(error)
        except MemoryError:
            response["error"] = "out of memory"
        except Exception as error:  # even a fault of the program must not cost the other items
            response["error"] = f"a fault in tfs itself, please report it: {error!r}"
        elapsed = _milliseconds(time.perf_counter() - start)
        response.update(readings=len(results), total=elapsed, treal=elapsed)
        response.update(tcpu=_milliseconds(time.process_time() - cpu_start), run={**self._run, "end": datetime.now()})
        return response

    def _warm_up(self, datum: str) -> None:
        """A grammar builds its indices on first use, which would count against the first item's time."""
        with contextlib.suppress(Error):
            next(self._results(datum), None)

    def _read(self, datum: str | codecs.MRS, language: str | None) -> Representation:
        if not isinstance(datum, str) and not hasattr(datum, "hcons"):
            raise Error(f"expected a text or a PyDelphin MRS, not {type(datum).__name__}")
        return self.grammar.read(datum, language=language)

    def _write(self, meaning: Representation) -> str:
        return codecs.encode(meaning.to_mrs(), "simplemrs") if self._has_mrs else str(meaning)

    def _fields(self, analysis: Analysis) -> Fields:
        flags = [(":ascore", analysis.score)]
        return {"derivation": analysis.to_udf(), "mrs": self._write(analysis.semantics), "flags": flags}

    def close(self) -> int:
        """Do nothing, and return the exit status 0. This and `with` let a processor replace one of ACE's."""
        return 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        return None


class Parser(Processor):
    """Parses sentences. Each result has a `derivation` and an `mrs`. `language` is as for `Grammar.parse`.

    >>> import tfs.delphin
    >>> g = tfs.loads('''use "hierarchy/mrs".  s :: [RELS list].  _rain_v_1 : relation.
    ...                  word "it rains" = s[RELS < _rain_v_1 >].  start sentence: s.''')
    >>> [ep.predicate for ep in tfs.delphin.Parser(g).interact("It rains.").result(0).mrs().rels]
    ['_rain_v_1']
    """

    task = "parse"

    def __init__(self, grammar: Grammar | str | os.PathLike[str], *, language: str | None = None, **bounds: Any):
        super().__init__(grammar, **bounds)
        self.grammar.grammar_of(language)
        self.language = language
        self._warm_up("x")

    def _results(self, datum: str | codecs.MRS) -> Iterator[Fields]:
        if not isinstance(datum, str):
            raise Error(f"expected a sentence, not {type(datum).__name__}")
        parses, parse = self.grammar.parse(datum, language=self.language, limits=self.limits), None
        for parse in parses:
            yield self._fields(parse)
        if parse is None:
            error = parses.error()
            raise error if error.unknown else _Ungrammatical(_message(error))


class Transferer(Processor):
    """Transfers MRSs. Each result has an `mrs`. With `partial`, incomplete results follow, with problems as `flags`.

    `source` and `target` pick a direction of `.tfs` rules; the default is that of the first `transfer` statement.

    >>> import tfs.delphin
    >>> g = tfs.loads('''relation < top.  language de.  büro, amt : relation.  language en.  office : relation.
    ...                  transfer de <=> en.  rule büro <=> office.''')
    >>> tfs.delphin.Transferer(g).interact("< büro >").result(0)["mrs"]
    '< office >'
    """

    task = "transfer"

    @checks_arguments
    def __init__(
        self,
        grammar: Grammar | str | os.PathLike[str],
        *,
        source: str | None = None,
        target: str | None = None,
        partial: bool = False,
        **bounds: Any,
    ) -> None:
        super().__init__(grammar, **bounds)
        self.languages = self.grammar.internal.transfer.languages_for(source, target, self.grammar.name)
        self.partial = partial

    def _results(self, datum: str | codecs.MRS) -> Iterator[Fields]:
        source, result = self._read(datum, self.languages and self.languages[0]), None
        for result in self.grammar.transfer(source, partial=self.partial, languages=self.languages, limits=self.limits):
            flags = [(":problem", quote(str(problem))) for problem in result.problems]
            yield {"mrs": self._write(result.target), **({"flags": flags} if flags else {})}
        if result is None:
            best = next(self.grammar.transfer(source, partial=True, languages=self.languages, limits=self.limits), None)
            raise Error(f"no complete result: {'; '.join(map(str, best.problems))}" if best else "no result")


class Generator(Processor):
    """Generates sentences, each with its `surface`, `derivation` and `mrs`. `language` is as for `Grammar.generate`.

    >>> import tfs.delphin
    >>> g = tfs.loads('s :: [RELS list].  rain, snow < top.  word "it rains" = s[RELS < rain >].  start sentence: s.')
    >>> tfs.delphin.Generator(g).interact("< rain >").result(0)["surface"]
    'it rains'
    """

    task = "generate"

    def __init__(self, grammar: Grammar | str | os.PathLike[str], *, language: str | None = None, **bounds: Any):
        super().__init__(grammar, **bounds)
        self.language = self.grammar.grammar_of(language, generating=True).language
        self._warm_up("[ RELS: < [ x LBL: h1 ] > ]")

    def _results(self, datum: str | codecs.MRS) -> Iterator[Fields]:
        meaning, sentence = self._read(datum, self.language), None
        sentences = self.grammar.generate(meaning, language=self.language, limits=self.limits)
        for sentence in sentences:
            yield {"surface": str(sentence), **self._fields(sentence.analysis)}
        if sentence is None:
            raise sentences.error()


def _message(error: Error) -> str:
    """Return an error as one line without positions, so that equal faults of different items are counted together."""
    messages = [fault.message for fault in error.diagnostics] if isinstance(error, ReadError) else [str(error)]
    return " ".join("; ".join(messages).split())


def _unknown_words(error: ParseError) -> str:
    """Return each unknown word with the offsets of its first character and of the one after its last."""
    starts = [fault.position.offset for fault in error.diagnostics if fault.position]
    words = (f"({quote(word)} {at} {at + len(word)})" for word, at in zip(error.unknown, starts, strict=True))
    return f"(:unknown {' '.join(words)})"


def _milliseconds(seconds: float) -> int:
    return round(1000 * seconds)
