import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.methods.text.features import vectors
from app.methods.text.reader import Reader
from benchmarks.studies.text import reader_accuracy


@pytest.mark.parametrize(
    ("text", "item", "position", "action", "symptom"),
    [
        ("RPL LH BOOM CYL HOSE LEAKING", "boom cylinder hose", "left", "replace", "leak"),
        ("c/o r.h. front tyre", "tyre", "front right", "replace", None),
        ("replace coupling-L/H", "coupling", "left", "replace", None),
        ("NDE brg noisy", "bearing", "non-drive end", None, "noise"),
        ("Pump DE bearing hot", "pump bearing", "drive end", None, "overheating"),
        ("oil leak at the gearbox", "gearbox", None, None, "leak"),
        ("steam leak", "steam", None, None, "leak"),
        ("check valve stuck", "check valve", None, None, "seized"),
        ("drain blocked", "drain", None, None, "blocked"),
        ("drain the sump", "sump", None, "service", None),
        ("inspect new coupling", "coupling", None, "inspect", None),
        ("fit 2 new v-belts", "v-belts", None, "replace", None),
        ("inspect/replace no.3 injector", "injector", "3", "replace", None),
        ("retension LH and RH chains", "chains", None, "adjust", None),
        ("change pos 3 and 4 tyres", "tyres", None, "replace", None),
        ("agitator won't start", "agitator", None, None, "not working"),
        ("fuite de pompe", "fuite de pompe", None, None, None),
        ("", None, None, None, None),
    ],
)
def test_a_text_is_read(text, item, position, action, symptom):
    read = Reader().read(text)
    assert (read.item, read.position, read.action, read.symptom) == (
        item,
        position,
        action,
        symptom,
    )


def test_each_value_has_the_words_as_they_were_written():
    words = Reader().read("RPL LH BOOM CYL HOSE LEAKING").words
    assert words == ("BOOM CYL HOSE", "LH", "RPL", "LEAKING")


def test_a_sites_abbreviations_come_first_and_may_be_in_any_language():
    site = Reader(frozenset({("rep", "Replace"), ("links", "left")}))
    assert Reader().read("REP seal").actions == ("replace", "repair")
    read = site.read("REP Lager links")
    assert (read.actions, read.item, read.position) == (("replace",), "lager", "left")


@given(st.text() | st.lists(st.sampled_from([*"-/.&#'_ ", "no", "lh", "3", "not"])).map("".join))
def test_any_text_has_a_vector_of_length_one_or_none(text):
    length = vectors([Reader().read(text)]).power(2).sum()
    assert length == 0 or length == pytest.approx(1, abs=1e-4)


def test_the_half_of_maintie_that_the_rules_were_not_developed_on(shared_data):
    action, head_word = reader_accuracy(shared_data, held_out=True)
    assert action >= 0.9 and head_word >= 0.8
