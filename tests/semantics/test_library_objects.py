"""The sentences of `conllu` and the graphs of `penman` are taken like their texts."""

import conllu
import penman

import tfs

SENTENCE = "# sent_id = 1\n1\tOwls\towl\tNOUN\t_\t_\t2\tnsubj\t_\t_\n2\thoot\thoot\tVERB\t_\t_\t0\troot\t_\t_\n\n"
GRAPH = "# ::id 1\n(o / owl\n   :ARG0-of (h / hoot-01))"


def test_a_token_list_is_read_and_transferred():
    g = tfs.loads('use "hierarchy/ud".  rule nsubj => obj.')
    [sentence] = conllu.parse(SENTENCE)
    assert g.read(sentence).write() == SENTENCE
    assert next(g.transfer(sentence)).target.write() == SENTENCE.replace("nsubj", "obj")


def test_a_graph_of_penman_is_read_transferred_and_searched():
    g = tfs.loads('use "hierarchy/amr".  rule arg0 => arg1.')
    graph = penman.decode(GRAPH)
    assert g.read(graph) == g.read(GRAPH)
    assert next(g.transfer(graph)).target.write() == GRAPH.replace("ARG0", "ARG1") + "\n"
    assert [len(list(g.search("arg0", corpus))) for corpus in (graph, [graph, graph])] == [1, 2]


def test_read_all_takes_a_text_as_conllu_does():
    assert [one.write() for one in tfs.load("hierarchy/ud").read_all(SENTENCE * 5)] == [SENTENCE] * 5
