"""Sentences give dates as the plant's files have them."""

import pytest

from tests.api.imports.sending import load
from tests.plants import ok


def sentences(client):
    plan = ok(client.get("/v1/plan", params={"as_of": "2025-03-05"}))
    return " ".join(reason for row in plan["items"] for reason in row["reasons"])


@pytest.mark.parametrize(
    ("zone", "time"), [("Asia/Tokyo", ""), ("Asia/Tokyo", " 06:30"), ("America/Lima", " 22:00")]
)
def test_a_reason_has_the_files_own_date(client, zone, time):
    days = ["2024-03-01", "2024-07-09", "2024-11-02", "2025-03-01"]
    text = "\n".join(["Asset,Date", *(f"C-1,{day}{time}" for day in days)])
    load(client, text, f"kind=failure&type=conveyor&timezone={zone}")
    assert "since 2025-03-01" in sentences(client)
    assert "1\xa0Mar\xa02025" in client.get("/v1/report").text


def test_a_file_from_another_zone_shifts_no_plain_date(client):
    load(client, "Asset,Date\nA,2024-12-01\nA,2025-03-01", "kind=failure&type=pump")
    load(client, "Asset,Date\nB,2024-12-01\nB,2025-02-27", "kind=failure&timezone=America/Lima")
    assert "since 2025-03-01" in sentences(client) and "since 2025-02-27" in sentences(client)
