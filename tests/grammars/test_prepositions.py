"""The bundled rules for prepositions, in both directions.

A case reads `source:internal sort:external sort+context=target`; what is left out is unconstrained.
"""

import pytest

import tfs

CONTEXTS = {
    "": "",
    "this": ", demonstrative[INST #x]",
    "the": ", def[INST #x]",
    "name": ', named[INST #x, NAME "Mallorca"]',
    "pron": ", pron[INST #x]",
    "noun": ", noun[HD #h, INST #i]",
    "suit": ", abstr_suit[HD #h, INST #i]",
    "start": ", temporal_start[HD #h, INST #i]",
    "end": ", temporal_end[HD #h, INST #i]",
    "from": ", from[HD #h, INST #i, ARG3 time]",
    "warten": ", warten[HD #h, INST #i]",
    "wait": ", wait[HD #h, INST #i]",
}

GERMAN = """
in=in in:calendar_year=in in:calendar_year+this=null_prep in:calendar_year[NUM-pl]+this=in in:time+this=at
in:night_part=in in:calendar_day&time_unit=in in:time_period&time_unit+this=null_prep in:meeting=in
in:holiday_event=on in:human_language=in in:floor_level=on in:public_transport=on in:building:human=in
in:inst_room:meeting=at in:inst_loc_coll:human=at in:inst_loc_coll:thing=in in:inst_loc_coll=in in:meal_food=in
an=at an:water_body=on an:calendar_day=on an:day_part=in an:date_point=on an:event_or_time=at an:inst_loc=at
auf=on auf:meeting=at auf:movement=on auf:inst_loc=at auf:human_language=in auf:island_area=on
auf:island_area+name=in auf:transit_stop=at auf:room_space=in auf:open_place+warten=on
in_dir=into in_dir:country_area=to in_dir:calendar_month=to in_dir:meeting=to in_dir:holiday_event=on
in_dir:inst_loc_coll=to an_dir=to auf_dir=onto auf_dir:island_area=to auf_dir:meeting=to auf_dir:inst_loc=to
auf_dir:day_part:fixing_sit=for auf_dir:day_part:scheduling_sit&way_sit=to auf_dir:calendar_day+warten=for
vor=in_front_of vor:meal_food=before vor:time_unit=ago vor:time_unit+the=before vor_dir=in_front_of
über=above über_dir=about über_dir:feast_period=during über_dir:settlement_area:movement=via
über_dir:traffic_way:movement=across_prep hinter=behind hinter_dir=behind neben=next_to neben_dir=next_to unter=under
unter_dir=under zwischen=between zwischen_dir=between
bei:human=unspec_spatial bei:human+suit=perspective bei:human:meeting+noun=with bei:inst_loc_coll=near
bei:inst_loc_coll:human=at
bei:meal_food=at bei:institution=at bei:mental_property=with für=for für:human+suit=perspective
nach=to nach:meeting=after nach:info_content=according_to zu=to zu:human=to zu:human+pron=to_place_of zu:meeting=to
zu:feast_period=at zu:meal_food=for zu:info_content=about von=of von:time=from von:settlement_area=from
von:human&~collective:info_medium=from aus=from ab=from ab:time=from bis=until bis:time+start=to_end bis:location=to
bis:time:fixing_sit=by um=around um:clock_time=at um:feast_period=around um:time_unit=by gegen=against
gegen:clock_time=around seit=since seit:time_unit=for seit:time_unit+this=since während=during
mit=with mit:public_transport=by mit:hand_tool=with mit:communication_means:room_space=with durch=through
durch:human=by außer=except außerhalb=outside entlang=along gegenüber=opposite innerhalb=within
laut_prep=according_to ohne=without per_prep=by pro=per_prep statt=instead_of trotz=despite wegen=because_of
"""

ENGLISH = """
in=in in:calendar_month=in in:day_part=an in:time_unit=in in:meeting=bei in:human_language=auf in:mental_property=in
on=auf on:calendar_day=an on:holiday_event=in on:holiday_event:movement=in_dir on:movement=auf on:floor_level=in
on:water_body=an at=an at:clock_time=um at:feast_period=zu at:meal_food=bei at:inst_loc=in
to=zu to:settlement_area+name=nach to:country_area=in_dir to:time=auf_dir to:time+from=bis
from=von from:country_area=aus from:time=ab from:time+end=von by=von by:calendar_day&~time_unit=bis
by:public_transport=mit by:time_unit=um by:location=an around=um around:time=gegen
for=für for:human+suit=perspective for:human+wait=auf_dir null_prep:time_period=in null_prep:meeting=governed_prep
about=über_dir above=über according_to=laut_prep after=nach against=gegen ago=vor along=entlang because_of=wegen
before=vor behind=hinter between=zwischen despite=trotz during=während except=außer in_front_of=vor instead_of=statt
into=in_dir near=bei next_to=neben of=von onto=auf_dir opposite=gegenüber outside=außerhalb over=über_dir per_prep=pro
since=seit through=durch to_place_of=zu under=unter until=bis via=über_dir with=mit within=innerhalb without=ohne
"""

GERMAN_SELECTED = ["an", "an_dir", "auf_dir", "für", "mit", "nach", "über_dir", "um", "von", "zu", "an"]
ENGLISH_SELECTED = ["about", "at", "for", "from", "in", "of", "on", "to", "with", "to", "null_prep"]


@pytest.fixture(scope="module")
def grammar(de_en):
    return de_en


def translations(grammar, source, reverse=False):
    """The preposition of the modifier with the object marked `per1`, in each result."""
    marked = grammar.term("preposition[ARG3.PER per1]")
    results = grammar.transfer(source, reverse=reverse)
    return [str(r.type).split("/")[-1] for result in results for r in result.target if marked.subsumes(r)]


def representation(language, case):
    phrase, _, context = case.partition("+")
    word, internal, external = [*phrase.replace("-", " ").split(":"), "entity", "entity"][:3]
    return f"< {language}/{word}[HD #h, INST #i & {external}, ARG3 #x & {internal} & [PER per1]]{CONTEXTS[context]} >"


@pytest.mark.parametrize("case", GERMAN.split())
def test_german_to_english(grammar, case):
    source, target = case.split("=")
    assert translations(grammar, representation("de", source)) == [target]


@pytest.mark.parametrize("case", ENGLISH.split())
def test_english_to_german(grammar, case):
    source, target = case.split("=")
    assert translations(grammar, representation("en", source), reverse=True) == [target]


@pytest.mark.slow
def test_a_word_selects_its_preposition():
    pairs = list(enumerate(zip(GERMAN_SELECTED, ENGLISH_SELECTED, strict=True)))
    text = 'use "transfer/de-en".'
    for n, (german, english) in pairs:
        selection = "" if english == "null_prep" else f"word{n} < selects_{english}."
        text += f" language de. wort{n} : verb. wort{n} < selects_{german}. language en. word{n} : verb. {selection}"
        text += f" transfer de <=> en. rule wort{n} <=> word{n}."
    grammar = tfs.loads(text)
    phrase = "< {}[HD #h, INST #i], {}[HD #h, INST #i, ARG3 time[PER per1]] >"
    for n, (german, english) in pairs:
        assert translations(grammar, phrase.format(f"wort{n}", f"de/{german}")) == [english]
        if english != "null_prep":
            assert translations(grammar, phrase.format(f"word{n}", f"en/{english}"), reverse=True) == [german]


@pytest.mark.parametrize(("external", "reading"), [("human", "institution"), ("thing", "building")])
def test_refinement_picks_the_reading_of_a_noun(grammar, external, reading):
    [result] = grammar.transfer(f"< de/in[INST {external}, ARG3 #x], universität[INST #x] >")
    assert any(grammar.term(f"university[INST {reading}]").subsumes(relation) for relation in result.target)


@pytest.mark.parametrize("word", sorted({case.split("=")[0].split(":")[0] for case in GERMAN.split()}))
def test_every_sort_gets_exactly_one_translation(grammar, word):
    sorts = """entity clock_time calendar_day&time_unit feast_period meeting meal_event human collective institution
        building settlement_area public_transport foodstuff info_content measure_amount inst_loc_coll inst_room
        info_medium meal_food event_or_time"""
    cases = [f"{word}:{sort}:{external}" for sort in sorts.split() for external in ("entity", "meeting")]
    assert [case for case in cases if len(translations(grammar, representation("de", case))) != 1] == []
