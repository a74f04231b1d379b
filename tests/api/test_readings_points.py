"""Several rows for one machine and time: measuring points, and stamps without seconds."""

import pytest

from tests.plants import codes, every_item, ok

DAYS = ("2024-03-01", "2024-04-01")


def send(client, text, **options):
    return client.post("/v1/imports/readings", content=text, params=options)


def stored(client):
    return [item["values"] for item in every_item(client, "/v1/readings")]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Messstelle,rms", ["A h,1", "A v,2", "B h,3"]),
        ("Mittauspiste,rms", ["A h,1", "A v,2", "B h,3"]),
        ("Point,Axis,rms", ["A,h,1", "A,v,2", "B,h,3"]),
        ("Laakeri,Suunta,rms", ["A,h,1", "A,v,2", "B,h,3"]),
        ("Point,parameter,value", ["A h,rms,1", "A v,rms,2", "B h,rms,3"]),
    ],
)
def test_each_point_has_its_own_channels(client, header, rows):
    text = f"asset,date,{header}\n" + "".join(f"G,{day},{row}\n" for day in DAYS for row in rows)
    assert codes(ok(send(client, text, type="gear"))) >= {"measuring_points"}
    assert stored(client) == [{"A h rms": 1, "A v rms": 2, "B h rms": 3}] * 2
    assert ok(send(client, text))["unchanged"] == 6


def test_points_read_at_different_times_are_not_mixed_into_one_series(client):
    ok(send(client, f"asset,date,point,rms\nG,{DAYS[0]},in,1\nG,{DAYS[1]},out,9\n"))
    assert stored(client) == [{"in rms": 1}, {"out rms": 9}]


def test_stamps_without_seconds_can_be_averaged(client):
    rows = ["08:00,1,0.1,a", "08:00,2,0.1,b", "08:00,6,0.1,c", "08:01,5,,d"]
    text = "asset,at,load,oil,remark\n" + "".join(f"G,{DAYS[0]} {row}\n" for row in rows)
    assert "average=true" in send(client, text).json()["detail"]
    assert "readings_averaged" in codes(ok(send(client, text, average=True)))
    assert stored(client) == [{"load": 3, "oil": 0.1}, {"load": 5}]
    assert ok(send(client, text, average=True))["unchanged"] == 4
