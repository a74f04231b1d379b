"""Life tables and pasted lists, as people write them."""

import io
import math

import openpyxl
import pytest
from scipy import stats

from tests.plants import codes, ok

THREE = [(120, "failure", 1), (340, "failure", 1), (500, "suspension", 1)]


def parse(client, content, **options):
    return client.post("/v1/lives/parse", content=content, params=options)


def lives(client, content, **options):
    return [tuple(life.values()) for life in ok(parse(client, content, **options))["lives"]]


@pytest.mark.parametrize(
    "text",
    [
        "120, 340, 500+",
        "120,340,500+",
        "120 F 340 F 500 S",
        "120f; 340f; >500",
        "Hours\n120\n340\n500 (S)\n",
        "120 h, 340 h, 500+ h",
        '{"text": "120 340 500+"}',
        "Failure times,Suspension times\n120,\n340,500\n",
        "120,1\n340,1\n500,0\n",
        "F\t120\nF\t340\nS\t500\n",
        "120,F\n340,F\n500,S\n",
        "age,failed\n120,T\n340,T\n500,F\n",
        "age,suspended\n120,0\n340,0\n500,1\n",
        "age,censored\n120,no\n340,no\n500,yes\n",
        "age,running\n120,\n340,\n500,x\n",
        "Rig 4\n\nLaufzeit (h);Befund\n120,0;ausgefallen\n340,0;Ausfall\n500,0;intakt\n",
        "edad;falla\n120;S\n340;S\n500;N\n",
        "Käyttöaika,Tila\n120,F\n340,F\n500,S\n",
        "time,failed,censored\n120,1,0\n340,1,0\n500,0,1\n",
        "lower,upper\n120,120\n340,340\n500,inf\n",
        '[{"time": 120, "event": true}, {"time": 340, "event": true}, {"time": 500, "event": 0}]',
    ],
)
def test_the_same_lives_in_many_spellings(client, text):
    assert lives(client, text) == THREE


def test_a_workbook_with_counts_goes_straight_to_a_fit_that_agrees_with_scipy(client):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("Cycles", "Failures", "Suspensions"), (31, 2, 0), (48, 3, 1), (66, 1, 5)]:
        book.active.append(row)
    book.save(file)
    parsed = ok(parse(client, file.getvalue()))
    assert (parsed["failures"], parsed["suspensions"], parsed["unit"]) == (6, 6, "cycles")
    fit = ok(client.post("/v1/weibull/fit", json={"lives": parsed["lives"]}))
    data = stats.CensoredData([31, 31, 48, 48, 48, 66], right=[48] + [66] * 5)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert (fit["shape"], fit["scale"]) == pytest.approx((shape, scale), rel=1e-4)


def test_entry_intervals_and_covariates(client):
    text = "entry,last inspected,time,state,qty,load,maker\n5,20,30,F,2,1.5,A\n0,,40,S,1,2,B\n"
    assert ok(parse(client, text, covariates=["load", "maker"]))["lives"] == [
        {"time": 30, "status": "failure", "count": 2, "entry": 5, "after": 20}
        | {"covariates": {"load": 1.5, "maker": "A"}},
        {"time": 40, "status": "suspension", "count": 1, "covariates": {"load": 2, "maker": "B"}},
    ]
    assert codes(ok(parse(client, text))) == {"life_columns_unread"}
    assert lives(client, "left,right\n,10\n10,20\n") == [
        (10, "failure", 1, 0),
        (20, "failure", 1, 10),
    ]


def test_covariates_go_straight_to_a_regression(client):
    rows = [
        f"{age * factor},F,{maker}" for maker, factor in (("A", 1), ("B", 2)) for age in (3, 5, 8)
    ]
    parsed = ok(parse(client, "\n".join(["time,status,maker", *rows]), covariates="maker"))
    fit = ok(client.post("/v1/weibull/regression", json={"lives": parsed["lives"]}))
    assert fit["coefficients"]["maker=B"]["estimate"] == pytest.approx(math.log(2), rel=1e-4)


def test_stints_become_days(client):
    text = "Position,Fitted,Removed,Failed\nL,2023-01-01,2023-03-02,yes\nL,2023-03-02,,\n"
    assert lives(client, text, as_of="2023-03-12") == [(60, "failure", 1), (10, "suspension", 1)]
    assert "running_until_assumed" in codes(ok(parse(client, text)))


@pytest.mark.parametrize(
    ("text", "code", "answer"),
    [
        ("t,censored\n120,0\n340,0\n500,1\n", "ambiguous_status", {"failed": "0"}),
        ("t,Zensiert\n120,1\n340,1\n500,0\n", "ambiguous_status", {"failed": "1"}),
        ("t,status\n120,2\n340,2\n500,1\n", "ambiguous_status", {"failed": "2"}),
        ("t,vika\n120,1\n340,1\n500,0\n", "ambiguous_status", {"failed": "1"}),
        ("t,mode\n120,a\n340,b\n500,censored\n", "ambiguous_status", {"failed": ["A", "B"]}),
        (
            "start,stop,event\n0,120,1\n0,340,1\n0,500,0\n",
            "ambiguous_column",
            {"map": "entry:start"},
        ),
        ("120,00\n340,00\n500,00+\n", "ambiguous_list", {"decimal": "comma"}),
        ("1 120 F\n2 340 F\n3 500 S\n", "ambiguous_list", {"columns": "id,time,status"}),
    ],
)
def test_what_could_mean_two_things_is_asked_about(client, text, code, answer):
    assert parse(client, text).json()["code"] == code
    assert lives(client, text, **answer) == THREE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("120\n-340\n", "Row 2, column time: An age of -340"),
        ("120\n3a0\n", "'3a0' is not a number"),
        ("950\n1 200\n", "'1 200' could be"),
        ("120 1 340 0", "could be a list"),
        ("950\n1,200\n", "decimal=point or decimal=comma"),
        ("time,status\n120,F\n340,\n", "does not say whether"),
        ("time,status\n120+,F\n", "contradicts"),
        ("time,n\n120,0.5\n", "whole number"),
        ("time,entry\n120,130\n", "past the life's end"),
        ("time,status\n", "no lives"),
    ],
)
def test_bad_rows_are_refused_by_cause(client, text, cause):
    response = parse(client, text)
    assert response.status_code == 422
    assert cause in response.json()["detail"]


def test_a_list_without_suspensions_says_so(client):
    assert codes(ok(parse(client, "120 340 500"))) == {"all_failures"}
