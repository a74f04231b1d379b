import pytest

from app.methods.text.items import item_key, name_items
from app.methods.text.reader import Reader


def items(*texts, times=5):
    return list(name_items(Reader(), dict.fromkeys(texts, times)).values())


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("tyre", ["REPLACE TYRE", "T-7 tyres no.5 bocor", "Tyre 12.00 R24 XYZ", "flat tire"]),
        ("tooth", ["Replace bucket teeth", "TOOTH BUCKET", "lost tooth", "fit new tooth"]),
        ("bearing", ["thrust brg noisy", "Replace baering", "pump bearing", "old bearing hot"]),
        ("solenoid", ["solenoid u/s", "SELENOID", "solenoids faulty"]),
        ("fuel filter", ["fuel filter blocked", "replace fuel filters", "FILTER FUEL"]),
        ("pantograph", ["Pantograph damaged", "replace pantograph", "pantographs worn"]),
        ("hydraulikpumpe", ["Hydraulikpumpe undicht", "Hydraulikpumpen tauschen"]),
        ("rodamiento", ["Cambio de rodamiento lado acople", "ruido en rodamientos"]),
        ("filtre huile", ["Remplacement du filtre à huile", "fuite filtre d'huile"]),
        ("подшипник", ["Замена подшипник", "подшипник износ"]),
        ("轴承", ["更换轴承", "轴承损坏"]),
    ],
)
def test_like_names_are_one_item(name, texts):
    assert set(items(*texts)) == {name}


def test_junk_is_never_an_item():
    parts = ["replace hose", "hose AKME", "bolt AKME", "seal leaking AKME", "battery flat"]
    junk = ["P 500", "PS 2000 CHPP", "T-12 AKME", "Internal cleaning", "Leak detection", "May 2020"]
    assert items(*parts, *junk) == ["hose", "hose", "bolt", "seal", "battery", *[None] * len(junk)]


def test_a_word_seen_once_is_no_item_but_a_listed_part_is():
    assert items("replace flumbix", "replace alternator", times=1) == [None, "alternator"]


def test_unlike_parts_of_one_name_stay_apart():
    texts = ["water pump leaking", "fuel pump noisy", "oil leak on boom cylinder", "oil leak"]
    assert items(*texts) == ["water pump", "fuel pump", "boom cylinder", "oil leak"]


def test_in_an_unknown_language_only_what_recurs_is_named():
    named = name_items(Reader(), {"csapágy zajos": 9, "Csapágy zajos 2": 2, "ajtó beragadt": 1})
    assert list(named.values()) == ["csapágy zajos", "csapágy zajos", None]


def test_an_adjective_beside_a_fault_is_no_item():
    texts = ["Desgaste prematuro", "Falha no motor elétrico"]
    assert items(*texts, "Falha elétrica", "Falha geral", "Quebra total")[:2] == [
        "desgaste prematuro",
        "motor",
    ]


def test_a_component_matches_the_item_that_is_named_like_it():
    assert item_key("Tyres") == item_key("tyre") != item_key("rim")
