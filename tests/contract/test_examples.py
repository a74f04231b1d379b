"""Every route's example, sent as /docs would send it, to the demo plant."""

import pytest
from fastapi.testclient import TestClient

from app.api.application import create_app
from app.db.database import make_engine
from app.settings import Settings
from tests.contract.document import operations
from tests.contract.examples import DOCUMENT, body, parameters

# The demo's jobs have ended, and these records have others that depend on them.
REFUSED_WITH_REASON = {"cancel_job", "delete_equipment", "undo_import"}


@pytest.fixture(scope="module")
def demo(new_demo_database):
    engine = make_engine(new_demo_database())
    app = create_app(engine, Settings(api_key=None))
    with TestClient(app, base_url="http://127.0.0.1") as client:
        yield client
    engine.dispose()


@pytest.mark.parametrize(
    ("method", "path", "operation"),
    [pytest.param(*each, id=each[2]["operationId"]) for each in operations(DOCUMENT)],
)
def test_the_example_works(demo, new_demo_database, method, path, operation):
    shared = demo.app.state.engine
    if method != "get":
        demo.app.state.engine = make_engine(new_demo_database())
    url = path.format(**parameters(operation, "path"))
    answer = demo.request(method, url, params=parameters(operation, "query"), **body(operation))
    demo.app.state.engine.dispose()
    demo.app.state.engine = shared

    assert operation["summary"]
    if operation["operationId"] in REFUSED_WITH_REASON:
        assert answer.status_code == 409, answer.text
    else:
        assert answer.is_success, answer.text
        assert str(answer.status_code) in operation["responses"]
