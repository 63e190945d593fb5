"""A table from a pickle gives the same items, and unpickles only the blocks that are asked for."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

from tfs.cache.lazy_table import LazyDict, LazyTable, dumps


class Item:
    unpickled = 0

    def __init__(self, number, owner=None):
        self.number, self.owner = number, owner

    def __setstate__(self, state):
        Item.unpickled += 1
        vars(self).update(state)


def through_pickle(root, shared=()):
    return pickle.loads(dumps(root, shared))


@pytest.mark.parametrize("length", [0, 1, 4, 9])
def test_the_items_come_back_in_order(length):
    table = through_pickle(through_pickle(LazyTable(list(range(length)), 4)))
    assert list(table) == [table[number] for number in range(len(table))] == list(range(length))
    with pytest.raises(IndexError):
        table[length]


def test_only_the_block_of_an_item_is_unpickled():
    before = Item.unpickled
    table = through_pickle(LazyTable([Item(number) for number in range(100)], 4))
    assert Item.unpickled == before
    assert (table[41].number, table[42].number, Item.unpickled) == (41, 42, before + 4)


def test_shared_objects_keep_their_identity_and_others_are_copied():
    shared, private = Item("shared"), Item("private")
    table = LazyTable([Item(0, shared), Item(1, private)], 1)
    table, shared, private = through_pickle((table, shared, private), [shared])
    assert table[0].owner is shared
    assert table[1].owner is not private and table[1].owner.number == "private"


def test_threads_get_the_same_objects():
    table = through_pickle(LazyTable([Item(number) for number in range(500)], 2))
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(lambda _: list(table), range(4))
    assert all(items == first for items in others)


def test_a_lazy_dict_has_the_items_of_a_dict_and_opens_one_part_for_a_key():
    items = {f"word{number}": number for number in range(1000)}
    lazy = pickle.loads(dumps(LazyDict(items), shared=[]))
    assert (lazy["word7"], len(lazy._parts._blocks)) == (7, 1)
    assert (dict(lazy), len(lazy), "word" in lazy) == (items, 1000, False)
