"""A small German and English vocabulary for the transfer tests, which bring their own rules."""

import tfs

TYPES = """
handle < top.
entity = animate | thing | event.
animate = person | animal.
event = state | process.
number = sg | pl.
entity :: [NUM number].
relation :: [HD handle, INST entity].
relation = noun | verb | modifier | operator | name.
verb :: [ARG1 entity, ARG2 top].
modifier :: [PAIRS list].
operator :: [BODY handle].
name :: [TEXT string].
qeq :: [HI handle, LO handle].
main, not, maybe : operator.
pronoun : noun.
motion < verb.

language de.
hund, katze, bank, hose, ding : noun.
motion = laufen | rennen.
sehen, essen, gefallen : verb.
gern, kaum, oft, schnell : modifier.
doch, wohl : operator.

language en.
dog, hound, cat, bench, shore, trousers, object : noun.
motion = walk | run.
see, eat, feed, like : verb.
often, fast, much : modifier.
indeed : operator.
"""


class Rules:
    """Some rules from German to English."""

    def __init__(self, rules, types=""):
        self.grammar = tfs.loads(f"{TYPES}transfer de <=> en.\n{types}\n{rules}")

    def results(self, source, **options):
        return self.grammar.transfer(f"< {source} >", **options)

    def read(self, text):
        return self.grammar.read(f"< {text} >")

    def check(self, source, *expected, **options):
        """Assert that these are all the results, each once, and that the first is the best."""
        found, wanted = [result.target for result in self.results(source, **options)], [*map(self.read, expected)]
        assert found[:1] == wanted[:1]
        assert len(found) == len(wanted)
        assert set(found) == set(wanted)
