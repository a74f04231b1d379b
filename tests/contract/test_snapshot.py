import copy
import json

import pytest

from tests.contract.compatibility import breaks
from tests.contract.document import SNAPSHOT, current_document

RELEASED = json.loads(SNAPSHOT.read_text())


def test_the_api_only_adds_to_its_snapshot():
    assert breaks(RELEASED, current_document()) == []


def test_the_snapshot_covers_what_was_added():
    """If this alone fails, run: python -m tests.contract.document"""
    assert breaks(current_document(), RELEASED) == []


def test_no_two_models_share_a_name():
    """FastAPI would name them by their modules, and generated clients would follow every move."""
    assert [name for name in current_document()["components"]["schemas"] if "__" in name] == []


def schema(document, name):
    return document["components"]["schemas"][name]


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda d: d["paths"].pop("/v1/plan"), "GET /v1/plan is gone"),
        (lambda d: schema(d, "PlanItem")["properties"].pop("due_at"), "due_at is gone"),
        (lambda d: schema(d, "EquipmentItem")["required"].append("type"), "type: now required"),
        (lambda d: schema(d, "EquipmentItem")["properties"]["tag"].update(maxLength=9), "tighter"),
        (
            lambda d: schema(d, "Job")["properties"]["progress"].update(type="string"),
            "type changed",
        ),
        (lambda d: d["paths"]["/v1/jobs"]["get"]["parameters"].clear(), "limit is gone"),
    ],
)
def test_a_breaking_change_is_found(change, finding):
    changed = copy.deepcopy(RELEASED)
    change(changed)
    assert any(finding in found for found in breaks(RELEASED, changed))
