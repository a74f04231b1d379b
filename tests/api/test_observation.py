import json

from prometheus_client.parser import text_string_to_metric_families


def requests_counted(client, route, status):
    families = text_string_to_metric_families(client.get("/metrics").text)
    labels = {"method": "GET", "route": route, "status": status}
    return sum(
        sample.value
        for family in families
        for sample in family.samples
        if sample.name == "wearout_http_requests_total" and sample.labels == labels
    )


def test_metrics_count_requests_by_route_pattern(client):
    before = requests_counted(client, "/v1/jobs/{id}", "404")
    client.get("/v1/jobs/7")
    client.get("/v1/jobs/8")
    assert requests_counted(client, "/v1/jobs/{id}", "404") == before + 2


def test_every_group_of_routes_is_described(client):
    document = client.get("/openapi.json").json()
    routes = [route for path in document["paths"].values() for route in path.values()]
    assert {route["tags"][0] for route in routes} == {group["name"] for group in document["tags"]}


def test_a_log_line_carries_the_request_id(serve, engine):
    service = serve("--no-worker", database=engine.url)
    given = service.client.get("/v1/jobs", headers={"X-Request-ID": "nightly-42"})
    made = service.client.get("/v1/jobs/1", headers={"X-Request-ID": 'not "usable"'})
    service.client.get("/health")  # the lines before it are now written

    lines = [json.loads(line) for line in service.output.splitlines() if line.startswith("{")]
    by_id = {line["request_id"]: line for line in lines}
    assert given.headers["x-request-id"] == "nightly-42"
    assert by_id["nightly-42"]["route"] == "/v1/jobs"
    assert by_id[made.headers["x-request-id"]]["status"] == 404
