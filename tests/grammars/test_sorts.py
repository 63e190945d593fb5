"""The bundled sorts."""

import pytest

import tfs


@pytest.fixture(scope="module")
def sort():
    return tfs.load("hierarchy/sorts").type


@pytest.mark.parametrize(
    ("specific", "general"),
    [
        ("clock_time", "time_point & time & temporal"),
        ("night_part", "time_interval & ~day_part"),
        ("meeting", "organised_event & functional_sit & ~mental & ~movement"),
        ("movement", "way_sit"),
        ("drinkable", "thing & three_dim & unbounded_object"),
        ("public_transport", "man_made & bounded_object & ~foodstuff"),
        ("floor_level", "location & three_dim & ~building"),
        ("institution", "thing & ~physical_object"),
        ("human", "concrete_entity & ~physical_object"),
        ("mental_property", "~temporal & ~concrete_entity"),
    ],
)
def test_inheritance(sort, specific, general):
    assert sort(specific)
    assert not sort(f"{specific} & ~({general})")


@pytest.mark.parametrize(
    "crossing", ["static & mental", "dynamic & mental", "scheduling_sit & way_sit", "calendar_day & time_unit"]
)
def test_classifications_cut_across_each_other(sort, crossing):
    assert sort(crossing)
    assert sort(crossing.replace("& ", "& ~"))


@pytest.mark.parametrize(
    ("polysemous", "context", "reading"),
    [
        ("inst_loc_coll", "human", "collective"),
        ("inst_loc", "location", "building"),
        ("inst_room", "thing", "institution"),
        ("info_medium", "physical_object", "info_bearer"),
        ("meal_food", "temporal", "meal_event"),
        ("event_or_time", "situation", "organised_event"),
    ],
)
def test_a_context_picks_a_reading(sort, polysemous, context, reading):
    assert sort(f"{polysemous} & {context}") == sort(reading) != sort(polysemous)
