"""An object that stays packed until it is used cannot be told from one that was unpickled at once."""

import copy

import attrs
import pytest

from tfs.load import dormant


class Plain:
    def __init__(self, **fields):
        vars(self).update(fields)


@attrs.frozen(eq=False)
class Slotted:
    value: object


def revived(root, shared=(), together=1):
    return dormant.loads(memoryview(dormant.dumps(root, {Plain: 1, Slotted: together}, shared)))


@pytest.mark.parametrize("kind", [Plain, Slotted])
def test_only_what_is_used_is_unpacked(kind):
    used, unused = revived([kind(value=1), kind(value=2)])
    assert used.value == 1
    assert type(used) is kind
    assert type(unused) is not kind
    assert isinstance(unused, kind)


def test_identity_holds_across_records():
    shared, inner = {1}, Plain()
    owner = attrs.Factory(list)
    inner.outer = Slotted([inner, owner, shared])
    table, first, owner = revived(({inner.outer: "key"}, inner, owner), [owner])
    assert table[first.outer] == "key"
    assert first.outer.value[0] is first
    assert first.outer.value[1] is owner
    assert first.outer.value[2] == {1}


def test_it_can_be_changed_and_copied_before_it_is_read():
    changed, copied, evolved = revived([Plain(a=1, b=2), Slotted(3), Slotted(4)])
    changed.a = 5
    assert (changed.a, changed.b) == (5, 2)
    assert copy.copy(copied).value == 3
    assert type(attrs.evolve(evolved)) is Slotted


@pytest.mark.parametrize("together", [2, 3, 1000])
def test_records_that_are_found_late_get_blocks_too(together):
    chains = [None] * 70
    for depth in range(4):
        chains = [Slotted((depth, number, rest)) for number, rest in enumerate(chains)]
    for number, chain in enumerate(revived(chains, together=together)):
        for depth in (3, 2, 1, 0):
            assert chain.value[:2] == (depth, number)
            chain = chain.value[2]


def test_a_missing_attribute_is_an_attribute_error():
    assert not hasattr(revived(Slotted(1)), "other")
