"""The paper's run-to-failure simulator."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import ConfigDict, Field

from app.api.dependencies import READ_ONLY
from app.api.models import Analysis, Name, RequestModel, ResponseModel
from app.api.rul.models import Seed
from app.methods.rul.simulator import Channel, Mode, Simulator, simulate_runs
from app.warnings import AnswerWarning

router = APIRouter()

Positive = Annotated[float, Field(ge=1e-3, le=1e6)]
Level = Annotated[float, Field(ge=-1e6, le=1e6)]
_WEAR_IS_AGE = AnswerWarning(
    "readings_follow_age",
    "In the paper's mode every unit wears alike, so readings say little that age does not. "
    "Simulate wear to judge a model.",
)


class SimulatedChannel(RequestModel):
    """start + gain * beta * t^(beta - 1) / alpha^beta, plus normal noise."""

    start: Level = Field(Channel.start, description="The paper's Y.")
    gain: Positive = Field(Channel.gain, description="The paper's K.")
    alpha: Positive = Channel.alpha
    beta: float = Field(Channel.beta, ge=1.5, le=8)
    noise: float = Field(Channel.noise, ge=0, le=1e6, description="Its standard deviation.")


class Simulation(RequestModel):
    """The defaults are the paper's bearings."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"runs": 3, "mode": "wear"}]})

    runs: int = Field(10, ge=1, le=1000)
    mode: Mode = Field(
        "paper",
        description="`paper`: all units wear alike, until a reading passes `limit` or a Weibull "
        "life ends. `wear`: each wears at its own rate, and fails when its wear reaches `limit`.",
    )
    seed: Seed = 0
    channels: dict[Name, SimulatedChannel] = Field(
        default_factory=lambda: dict.fromkeys(("m1", "m2"), SimulatedChannel.model_validate({})),
        min_length=1,
        max_length=20,
        description="By name. Two alike by default, `m1` and `m2`.",
    )
    interval: Positive = Field(Simulator.interval, description="Days between readings.")
    limit: Level = Field(Simulator.limit, description="The reading that means failure.")
    life_shape: float = Field(Simulator.life_shape, ge=0.5, le=100)
    life_scale: Positive = Simulator.life_scale
    life: Positive | None = Field(None, description="Make every run last exactly this long.")
    tag_prefix: str = Field("SIM-", max_length=100, pattern=r"^[\w./-]*$")


class SimulatedReading(ResponseModel):
    equipment: str
    usage: float = Field(description="The age, in days.")
    values: dict[str, float]


class SimulatedRun(ResponseModel):
    equipment: str
    life: float = Field(description="The `usage` at which it fails.")
    readings: list[SimulatedReading] = Field(description="Items for POST /v1/readings.")


class SimulatedRuns(Analysis):
    items: list[SimulatedRun]


@router.post("/simulate", summary="Simulate runs to failure", openapi_extra=READ_ONLY)
def simulate_rul_runs(simulation: Simulation) -> SimulatedRuns:
    """Stores nothing. At most 200,000 values."""
    simulator = Simulator(
        channels=[Channel(**dict(channel)) for channel in simulation.channels.values()],
        **simulation.model_dump(include={"mode", "interval", "limit", "life_shape", "life_scale"}),
    )
    items = []
    runs = simulate_runs(simulator, simulation.runs, simulation.seed, simulation.life)
    for number, run in enumerate(runs, 1):
        tag = f"{simulation.tag_prefix}{number}"
        readings = [
            {
                "equipment": tag,
                "usage": age,
                "values": dict(zip(simulation.channels, row, strict=True)),
            }
            for age, row in zip(run.ages.tolist(), run.values.tolist(), strict=True)
        ]
        items.append({"equipment": tag, "life": run.life, "readings": readings})
    warnings = [_WEAR_IS_AGE] if simulation.mode == "paper" else []
    return SimulatedRuns.model_validate({"unit": "days", "items": items, "warnings": warnings})
