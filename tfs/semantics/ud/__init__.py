"""Sentences in CoNLL-U, the format of Universal Dependencies, as bags of the relations of `hierarchy/ud`."""
