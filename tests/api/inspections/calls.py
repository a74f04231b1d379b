from fastapi.testclient import TestClient

from app.api.application import create_app
from app.services.keys import Role, create_key
from app.settings import Settings


def post(client, path, status=200, **body):
    response = client.post(f"/v1/inspections/{path}", json=body)
    assert response.status_code == status, response.text
    return response.json()


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def reader(engine, session):
    """A client with a read key. It has its own app, as an app remembers its keys for a moment."""
    headers = {"Authorization": f"Bearer {create_key(session, 'viewer', Role.READ)}"}
    session.commit()
    return TestClient(create_app(engine, Settings(api_key=None)), headers=headers)
