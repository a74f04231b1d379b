import pytest
from scipy.stats import binomtest

from app.methods.text.classifier import NO_GUESS, learn
from app.methods.text.inference import Lessons, Order, infer
from app.methods.text.positions import positions_in_effect
from app.methods.text.questions import accuracy_interval, draw, most_instructive
from app.methods.text.reader import Reader


@pytest.mark.parametrize(
    ("first", "second", "like_first", "like_second"),
    [
        ("replace bearing", "seal leaking", "berring/bearng noisy", "fit shaft seals"),
        ("Wälzlager defekt", "Dichtung undicht", "Motorlager laut", "Wellendichtung tauschen"),
        ("замена подшипника", "течь сальника", "шум подшипников", "сальник изношен"),
        ("更换轴承", "密封泄漏", "电机轴承异响", "机械密封损坏"),
    ],
)
def test_two_answers_teach_their_like_in_any_language(first, second, like_first, like_second):
    classifier = learn(Reader(), {first: "A", second: "B"}, {})
    guesses = classifier.guess([like_first, like_second, "xyzzy quux"])
    assert [guess.component for guess in guesses] == ["A", "B", None]
    assert guesses[2] == NO_GUESS and not NO_GUESS.confident


def test_questions_begin_with_what_is_common_and_do_not_repeat_it():
    orders = {f"replace {end} hose": 10 for end in ("lh", "rh", "front")}
    orders |= {"alternator u/s": 8, "mirror broken": 1}
    asked = most_instructive(learn(Reader(), {}, {}), orders, 2)
    assert "hose" in asked[0] and asked[1] == "alternator u/s"
    assert "hose" not in most_instructive(learn(Reader(), {"rpl hose": "hose"}, {}), orders, 1)[0]


def test_a_draw_picks_orders_and_not_texts():
    firsts = [draw({"common": 9, "rare": 1}, 1, str(salt))[0] for salt in range(2000)]
    assert firsts.count("common") / 2000 == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize("right", [0, 17, 20])
def test_the_accuracy_interval_is_scipys(right):
    expected = binomtest(right, 20).proportion_ci(0.9)
    assert accuracy_interval(right, 20) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ({"lh tyre": 5, "right tyre": 5, "tyre": 5}, ["left", "right", None]),
        ({"lh tyre": 1, "rh tyre": 1, "tyre": 20}, [None, None, None]),
        ({"lh tyre": 9, "tyre": 1}, [None, None]),
        ({"lh tyre": 9, "rh tyre": 9, "lh inner tyre": 1}, ["left", "right", "left"]),
    ],
)
def test_a_position_counts_where_enough_orders_tell_the_sides_apart(counts, expected):
    orders = [Order(text, "failure", "tyre", None) for text in counts]
    assert positions(orders, list(counts.values())) == expected


def test_a_side_that_is_read_takes_the_spelling_that_is_stored():
    orders = [Order(text, "failure", "tyre", None) for text in ("left tyre", "right tyre")]
    orders.append(Order(None, "failure", "tyre", "LH"))
    assert positions(orders, [1, 1, 1]) == ["LH", "right", "LH"]


def positions(orders, counts):
    lessons = Lessons({}, {}, learn(Reader(), {}, {}))
    return positions_in_effect(Reader(), orders, infer(orders, lessons, None), counts)
