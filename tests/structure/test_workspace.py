"""The operations of a workspace at their edges, in the compiled and in the interpreted kernel."""

import pytest

import tfs
from tests.structure.test_kernel import interpreted
from tfs.grammar.filters import encode_paths
from tfs.structure import kernel
from tfs.structure.signature import Signature

G = tfs.loads("num = sg | pl.  pair :: [L top, R top].  agr :: [NUM num].")
L, R, NUM = (G.signature.feature(name) for name in ("L", "R", "NUM"))
WIDE = tuple(range(600))  # more features than a new workspace has room for


@pytest.fixture(params=[kernel, interpreted], ids=["usual", "interpreted"])
def new(request):
    return request.param.Workspace


@pytest.fixture
def workspace(new):
    return new(G.signature)


def graph(text):
    return G.term(text).graph


def test_a_missing_feature_is_neither_followed_nor_replaced(workspace):
    root = workspace.copy_in(graph("[L sg]"))
    assert workspace.follow(root, (NUM, L)) == -1
    workspace.replace(root, NUM, root)
    workspace.redirect(root, root)
    assert workspace.extract(root) == graph("[L sg]")


def test_a_meet_whose_constraints_clash_is_a_clash(new):
    g = tfs.loads("""
        num = sg | pl.  t :: [NUM num].  t = a | b.  t = m | n.  t = x | y.
        a & m :: [NUM sg].  a & x :: [NUM pl].
    """)
    workspace = new(g.signature)
    left, right = workspace.copy_in(g.term("a").graph), workspace.copy_in(g.term("m & x").graph)
    assert not workspace.unify(left, right)
    assert (workspace.clash_left, workspace.clash_right) == (left, right)


@pytest.mark.parametrize("operation", ["unify", "entailed"])
def test_wide_nodes_are_merged(workspace, operation):
    left, right = workspace.bare(0, WIDE), workspace.bare(0, WIDE)
    assert getattr(workspace, operation)(left, right)
    assert workspace.arcs(left) == workspace.arcs(right)


def test_a_feature_that_both_nodes_have_is_merged_once(workspace):
    left, right = workspace.bare(0, (1, 2)), workspace.bare(0, (2, 3))
    assert workspace.unify(left, right)
    assert [feature for feature, _ in workspace.arcs(left)] == [1, 2, 3]


def test_sharing_is_subsumed_only_where_it_is_kept(workspace):
    shared = graph("[L #x, R #x]")
    assert workspace.mismatch(shared, graph("[L #x & sg, R #x]")) == -1
    assert workspace.mismatch(shared, graph("[L sg, R sg]")) > 0


def test_wide_nodes_are_walked(workspace):
    assert len(workspace.reachable(workspace.bare(0, WIDE))) == 1 + len(WIDE)


def test_many_paths_are_checked(workspace):
    types = workspace.types_at(workspace.copy_in(graph("[L sg]")), encode_paths([(L,), (NUM, L)] * 300))
    assert memoryview(types).cast("i").tolist() == [workspace.type_of(workspace.copy_in(graph("sg"))), 0] * 300


def test_a_node_without_a_feature_is_more_general(workspace):
    whole = graph("[L sg, R pl]")
    part = workspace.extract(workspace.without(workspace.copy_in(whole), (L,)))
    assert part == workspace.extract_restricted(workspace.copy_in(whole), bytes(L) + b"\1")
    assert (workspace.mismatch(part, whole), workspace.mismatch(whole, part)) == (-1, 0)
    assert workspace.entailed(workspace.copy_in(part), workspace.copy_in(whole))
    assert not workspace.entailed(workspace.copy_in(whole), workspace.copy_in(part))
    assert workspace.extract(workspace.without(workspace.copy_in(whole), ())) == whole


def test_a_cycle_is_not_extracted_where_none_is_allowed(new):
    workspace = new(Signature(G.hierarchy, G.limits, acyclic=True))
    root = workspace.copy_in(graph("#x & [L #x]"))
    assert workspace.extract(root) is None
    assert workspace.clash_left == root


@pytest.mark.parametrize(
    ("left", "right", "compatible", "order"),
    [
        ("[L sg, R pl]", "[L sg, R pl]", True, 3),
        ("[L num]", "[L sg, R pl]", True, 1),
        ("[L sg, R pl]", "[L num]", True, 2),
        ("[L sg]", "[R pl]", True, 0),
        ("[L sg]", "[L pl]", False, 0),
    ],
)
def test_the_quick_check(workspace, left, right, compatible, order):
    a, b = (workspace.types_at(workspace.copy_in(graph(text)), encode_paths([(L,), (R,)])) for text in (left, right))
    assert (workspace.compatible(a, b), workspace.compare(a, b)) == (compatible, order)


def test_the_variables_of_a_graph(workspace):
    root = workspace.copy_in(graph('[L "text"]'))
    workspace.replace(root, R, workspace.create(kernel.SKOLEM + 3))
    assert workspace.skolems(workspace.extract(root)) == [3]


def test_old_stamps_are_cleared_when_the_generations_begin_again():
    workspace = interpreted.Workspace(G.signature)
    root = workspace.copy_in(graph("[L sg]"))
    nodes = workspace.reachable(root)
    workspace.generation = interpreted._MOST_CELLS - 1
    assert workspace.reachable(root) == nodes
    assert workspace.generation == 1
