"""Sending files and reading back what they stored."""

import io
from urllib.parse import quote

import openpyxl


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


def accept(client, file, query=""):
    """The report of an import that takes every suggestion of its dry runs."""
    options, answered = query, set()
    while True:
        report = load(client, file, f"{options}&dry_run=true")
        questions = [q for q in report["questions"] if q["suggestion"] is not None]
        questions = [q for q in questions if (q["option"], q["subject"]) not in answered]
        columns = [q for q in questions if q["option"] == "map"]
        questions = [q for q in questions if q["option"] == "sheet"] or columns or questions
        if not questions:
            return load(client, file, options)
        for q in questions:
            answered.add((q["option"], q["subject"]))
            subject = "" if q["subject"] is None else f"{q['subject']}:"
            options += f"&{q['option']}={quote(subject + q['suggestion'])}"


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()
