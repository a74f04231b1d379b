"""Sending files and reading back what they stored."""


def send(client, file, query="", kind="events"):
    return client.post(f"/v1/imports/{kind}?{query}", content=file)


def load(client, file, query="", kind="events"):
    """The report of an import that must succeed, and account for every row."""
    answer = send(client, file, query, kind)
    assert answer.status_code == 200, answer.text
    report = answer.json()
    assert sum(counts(report)) == report["rows"]
    return report


def counts(report):
    """Created, updated, unchanged, skipped, rejected."""
    stored = (report[name] for name in ("created", "updated", "unchanged", "skipped"))
    return (*stored, len(report["rejected"]))


def stored(client, fields, route="events"):
    items = client.get(f"/v1/{route}?limit=1000").json()["items"]
    return [tuple(item[name] for name in fields.split()) for item in items]
