from datetime import datetime
from typing import Annotated

from fastapi import APIRouter
from pydantic import AfterValidator, ConfigDict, Field, StringConstraints

from app.api.dependencies import READ_ONLY, DbSession, Paging
from app.api.models import (
    WITHOUT_NUL,
    Analysis,
    AnalysisWarning,
    Id,
    Name,
    Page,
    RequestModel,
    ResponseModel,
    Timestamp,
)
from app.db.tables.trees import StoredTree
from app.methods.trees.calibration import Calibration
from app.methods.trees.structure import Node
from app.services.trees import store
from app.services.trees.assessment import LeafSources, assess_stored
from app.services.trees.hierarchy import define_from_hierarchy
from app.services.trees.store import MAX_LINKS, MAX_NODES, Part, TreeDefinition

router = APIRouter(prefix="/trees", tags=["trees"])


def _not_tiny(weight: float) -> float:
    if 0 < weight < 1e-9:
        raise ValueError("Give 0, or a weight of at least 1e-9")
    return weight


# Long enough for a tag and a component together.
NodeName = Annotated[str, StringConstraints(min_length=1, max_length=500, pattern=WITHOUT_NUL)]
Reliability = Annotated[float, Field(ge=0, le=1)]
Weight = Annotated[float, Field(ge=0, le=1e6), AfterValidator(_not_tiny)]

_CALIBRATION = (
    "Where all leaves at r should give r: at the root (`whole`), or at each of its inputs "
    "(`branch`), which keeps branches comparable with each other."
)


class TreeNode(RequestModel):
    name: NodeName
    inputs: dict[NodeName, Weight] = Field(
        max_length=MAX_LINKS, description="Weight by child. A child that is no node is a leaf."
    )
    width: float | None = Field(None, ge=1e-12, le=1e9, description="Trained if left out.")


class TreePart(RequestModel):
    equipment: Name = Field(description="Its tag.")
    component: NodeName | None = Field(None, description="As its events name it.")


class TreeRequest(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "name": "Cooling loop",
                    "root": "cooling",
                    "nodes": [
                        {"name": "cooling", "inputs": {"pumping": 0.6, "air_side": 0.4}},
                        {"name": "pumping", "inputs": {"pump_a": 0.6, "pump_b": 0.6, "valve": 0.3}},
                        {"name": "air_side", "inputs": {"fan": 0.8, "valve": 0.2}},
                    ],
                }
            ]
        }
    )

    name: Name
    root: NodeName = Field(description="The node that is a weighted sum; its weights add to 1.")
    nodes: list[TreeNode] = Field(max_length=MAX_NODES, description="The root among them.")
    calibration: Calibration = Field("whole", description=_CALIBRATION)
    parts: dict[NodeName, TreePart] = Field(
        {}, max_length=MAX_LINKS, description="By leaf: the part whose fitted survival fills it."
    )

    def definition(self) -> TreeDefinition:
        return TreeDefinition(
            self.name,
            self.root,
            [Node(node.name, node.inputs, node.width) for node in self.nodes],
            self.calibration,
            {leaf: Part(part.equipment, part.component) for leaf, part in self.parts.items()},
        )


class HierarchyRequest(RequestModel):
    model_config = ConfigDict(json_schema_extra={"examples": [{"under": "COOLING"}]})

    under: Name = Field(description="The tag at the top of the branch.")
    name: Name | None = Field(None, description="Else that equipment's.")
    calibration: Calibration = Field("branch", description=_CALIBRATION)


class AssessRequest(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"reliabilities": {"pump_a": 0.95, "pump_b": 0.7, "fan": 0.9, "valve": 0.98}}
            ]
        }
    )

    reliabilities: dict[NodeName, Reliability] = Field(
        {}, max_length=MAX_LINKS, description="By leaf. Needed for leaves that have no part."
    )
    window_days: float | None = Field(
        None,
        gt=0,
        le=36_500,
        description="Leaves with a part get its chance to last this. Else 30.",
    )
    as_of: Timestamp | None = Field(None, description="When the window starts. Else now.")
    default_reliability: Reliability | None = Field(
        None, description="For leaves that nothing else fills. Else they are refused."
    )


class TreeSummary(ResponseModel):
    id: int
    name: str
    root: str
    calibration: Calibration
    calibration_rmse: float = Field(description="Of the root against r, with all leaves at r.")
    created_at: datetime


class StoredNode(ResponseModel):
    name: str
    inputs: dict[str, float]
    width: float | None = Field(description="As it was given; `widths` has the trained ones too.")


class StoredPart(ResponseModel):
    equipment: str
    component: str | None


class TreeDetail(TreeSummary):
    nodes: list[StoredNode]
    leaves: list[str]
    widths: dict[str, float] = Field(description="Of every node but the root.")
    parts: dict[str, StoredPart]
    warnings: list[AnalysisWarning]


class TreeAssessment(Analysis):
    value: float = Field(description="The root's. A possibility from 0 to 1, not a probability.")
    nodes: dict[str, float] = Field(description="Every node's value, the root's included.")
    leaves: dict[str, float] = Field(description="The reliabilities that were used.")
    sensitivity: dict[str, float] = Field(description="The root's derivative by each leaf.")
    weakest_path: list[str] = Field(
        description="From the root to the leaf that holds it back most. Empty if none does."
    )
    assumed: list[str] = Field(description="The leaves that took `default_reliability`.")


def _detail(stored: StoredTree) -> TreeDetail:
    fields = {name: getattr(stored, name) for name in TreeDetail.model_fields.keys() - {"leaves"}}
    return TreeDetail.model_validate(fields | {"leaves": sorted(store.as_tree(stored).leaves)})


@router.post("", status_code=201, summary="Store a fuzzy neural tree and calibrate it")
def create_tree(request: TreeRequest, session: DbSession) -> TreeDetail:
    """A node may feed several parents. The same tree always gets the same widths."""
    return _detail(store.create_tree(session, request.definition()))


@router.post("/from-hierarchy", status_code=201, summary="Build a tree from a branch of the plant")
def create_tree_from_hierarchy(request: HierarchyRequest, session: DbSession) -> TreeDetail:
    """Equipment becomes nodes and components leaves, weighted by their FMEA severities."""
    definition = define_from_hierarchy(session, request.under, request.name, request.calibration)
    return _detail(store.create_tree(session, definition))


@router.get("", summary="List trees")
def list_trees(session: DbSession, page: Paging) -> Page[TreeSummary]:
    return Page[TreeSummary].model_validate(store.list_trees(session, page))


@router.get("/{id}", summary="Read a tree")
def read_tree(id: Id, session: DbSession) -> TreeDetail:
    return _detail(store.find_tree(session, id))


@router.put("/{id}", summary="Replace a tree and calibrate it again")
def replace_tree(id: Id, request: TreeRequest, session: DbSession) -> TreeDetail:
    return _detail(store.replace_tree(session, id, request.definition()))


@router.delete("/{id}", status_code=204, summary="Delete a tree")
def delete_tree(id: Id, session: DbSession) -> None:
    store.delete_tree(session, id)


@router.post("/{id}/assess", summary="See which part holds a system back", openapi_extra=READ_ONLY)
def assess_tree(id: Id, request: AssessRequest, session: DbSession) -> TreeAssessment:
    """Every node's value, each leaf's sensitivity, and the weakest path."""
    _, result = assess_stored(session, store.find_tree(session, id), LeafSources(**vars(request)))
    return TreeAssessment.model_validate(vars(result) | {"unit": "days"})
