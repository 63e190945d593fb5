"""Pausing the collector must not hide grammars from it, or a process that loads again and again would only grow."""

import gc
import sys
import weakref

from tfs.limits import collector_paused


class Cycle:
    def __init__(self):
        self.parts = [self, *([] for _ in range(60_000))]


def test_objects_stay_young_beside_a_large_heap(monkeypatch):
    monkeypatch.setattr(sys, "getallocatedblocks", lambda: 10**8)
    with collector_paused():
        made = weakref.ref(Cycle())
    gc.collect(1)
    assert made() is None


def test_a_pause_that_begins_as_another_threads_ends_leaves_the_collector_on(monkeypatch):
    other = collector_paused()
    other.__enter__()

    def look_and_be_overtaken(isenabled=gc.isenabled):
        seen = isenabled()
        other.__exit__(None, None, None)
        return seen

    with monkeypatch.context() as patch:
        patch.setattr(gc, "isenabled", look_and_be_overtaken)
        with collector_paused():
            pass
    is_on = gc.isenabled()
    gc.enable()
    assert is_on
