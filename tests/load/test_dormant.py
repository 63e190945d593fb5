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


def revived(root, shared=()):
    return dormant.loads(memoryview(dormant.dumps(root, [Plain, Slotted], shared)))


@pytest.mark.parametrize("kind", [Plain, Slotted])
@pytest.mark.parametrize("value", [1, bytes(10_000)], ids=["small", "compressed"])
def test_only_what_is_used_is_unpacked(kind, value):
    used, unused = revived([kind(value=value), kind(value=2)])
    assert used.value == value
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


def test_a_missing_attribute_is_an_attribute_error():
    assert not hasattr(revived(Slotted(1)), "other")
