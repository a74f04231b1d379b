from fastapi.routing import APIRoute, iter_route_contexts

from app.api.routers import ROUTERS
from tests.contract.document import operations
from tests.contract.examples import DOCUMENT


def test_the_first_operations_show_answers_that_fit_their_models():
    """If a model has changed, run: python -m tests.contract.example_answers"""
    routes = [
        found.original_route for each in ROUTERS for found in iter_route_contexts(each.routes)
    ]
    by_name = {route.name: route for route in routes if isinstance(route, APIRoute)}
    described = {operation["operationId"]: operation for _, _, operation in operations(DOCUMENT)}
    assert len(DOCUMENT["x-start-here"]) == 12
    for name in DOCUMENT["x-start-here"]:
        example = described[name]["responses"]["200"]["content"]["application/json"]["example"]
        answer = by_name[name].response_model.model_validate(example)
        assert answer.model_dump(mode="json") == example, name


def test_every_group_belongs_to_one_job():
    tags = {tag for _, _, operation in operations(DOCUMENT) for tag in operation["tags"]}
    by_job = [tag for job in DOCUMENT["x-tagGroups"] for tag in job["tags"]]
    assert sorted(tags) == sorted(by_job)
