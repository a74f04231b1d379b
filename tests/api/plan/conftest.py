import pytest

from tests.plants import day, ok


@pytest.fixture
def plan(client):
    def plan(as_of=1000, **query):
        return ok(client.get("/v1/plan", params={"as_of": day(as_of), "limit": 1000} | query))

    return plan


@pytest.fixture
def row(plan):
    """The one row of a machine, or of its component."""

    def row(tag, as_of=1000, **query):
        (only,) = plan(as_of, equipment=tag, **query)["items"]
        return only

    return row
