import pytest

import tfs

ROWS = {
    "s1": """\
1 Der der DET _ Case=Nom 2 det _ _
2 Hund Hund NOUN _ Case=Nom|Number=Sing 3 nsubj _ _
3 sieht sehen VERB _ Number=Sing 0 root _ _
4 Katzen Katze NOUN _ Case=Acc|Number=Plur 3 obj _ SpaceAfter=No""",
    "s2": """\
1 Gestern gestern ADV _ _ 4 obl:when _ _
2 wurde werden AUX _ Number=Sing 4 aux:pass _ _
3 Kim Kim PROPN _ Style=Coll 4 nsubj:pass 4:nsubj:pass _
4 gesehen sehen VERB _ _ 0 root _ _""",
    "s3": """\
1 Hunde Hund NOUN _ Case=Nom|Number=Plur 2 nsubj _ _
2 bellen bellen VERB _ Number=Plur 0 root _ _""",
}


@pytest.fixture(scope="session")
def treebank():
    return "".join(f"# sent_id = {name}\n{rows.replace(' ', chr(9))}\n\n" for name, rows in ROWS.items())


@pytest.fixture(scope="session")
def ud():
    return tfs.load("hierarchy/ud")
