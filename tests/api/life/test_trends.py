import pytest

from tests.plants import codes, ok


def trend(client, *histories, **options):
    return client.post("/v1/trends/test", json={"histories": histories} | options)


def test_a_history_without_an_end_stops_at_its_last_failure(client):
    failures = [2, 5, 11, 30, 75, 160, 420]
    answer = ok(trend(client, {"failures": failures}))
    assert answer == ok(trend(client, {"failures": failures, "end": 420}))
    assert answer["trend"] == "improving"
    assert answer["power_law"]["bounds"]["shape"][1] < 1


def test_confidence_sets_the_level_of_the_test(client):
    history = {"failures": [410, 700, 905, 1030, 1120, 1175], "end": 1200}
    assert ok(trend(client, history))["p_value"] == pytest.approx(0.0403, abs=1e-4)
    assert ok(trend(client, history, confidence=0.99))["trend"] == "none"


def test_machines_that_never_failed_have_no_figures_and_say_why(client):
    answer = ok(trend(client, {"failures": [], "end": 100}))
    assert (answer["laplace"], answer["trend"], answer["power_law"]) == (None, None, None)
    assert codes(answer) == {"no_failures", "no_power_law"}


def test_an_empty_scope_is_explained(client):
    answer = ok(client.post("/v1/trends/test", json={"scope": {"type": "pump"}}))
    assert "no_equipment" in codes(answer)


def test_a_failure_outside_its_history_is_refused_by_position(client):
    response = trend(client, {"failures": [5], "end": 9}, {"failures": [5, 12], "end": 9})
    assert response.status_code == 422
    assert response.json()["errors"][0]["field"] == "histories.1"


def test_times_between_failures_given_as_ages_draw_a_warning(client):
    gaps = [50, 20, 70, 10, 30, 40, 5]
    assert "unsorted_failures" in codes(ok(trend(client, {"failures": gaps, "end": 225})))
    newest_first = {"failures": sorted(gaps, reverse=True), "end": 225}
    assert "unsorted_failures" not in codes(ok(trend(client, newest_first)))
