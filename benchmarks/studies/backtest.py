"""The plan's life models on the public Azure, excavator and chiller logs, beside a constant rate.

Run with `python -m benchmarks.studies.backtest`.
"""

from pathlib import Path
from typing import Any

from fastapi.testclient import TestClient

from app.api.application import create_app
from app.settings import Settings
from benchmarks.harness import database, shared_data

_EXCAVATORS = {
    "kinds": ["PM01:failure", "PM02:replacement", "*:service"],
    "observed_until": "last_record",
}
_BY_SYSTEM = {"map": ["component:MajorSystem", "failure_mode:FM"], "on_error": "skip"}
_CHILLERS = {"kinds": ["FALSE:failure", "TRUE:service"], "map": "component:collection"}
_FROM_2015 = {"observed_from": "2015-01-01"}
# Every whole window after a first stretch to learn from.
_AZURE_MONTHS = {"as_of": "2015-04-01", "window_days": 30, "windows": 9}
_EXCAVATOR_MONTHS = {"as_of": "2004-01-01", "window_days": 30, "windows": 96}
_CHILLER_QUARTERS = {"as_of": "2015-01-01", "window_days": 90, "windows": 35}
_EXCAVATOR_WEEKS = {"as_of": "2007-01-01", "window_days": 7, "windows": 104}
# The last excavator arrives in February 2006. Until then it is forecast, and cannot fail.
_EXCAVATOR_LATER_MONTHS = {"as_of": "2006-03-01", "window_days": 30, "windows": 70}

Files = dict[str, dict[str, Any]]


def azure(**options: str) -> Files:
    return {
        "azure/PdM_failures.csv": {"kind": "failure"} | options,
        "azure/PdM_maint.csv": {"kind": "replacement"} | options,
    }


STUDIES: list[tuple[str, Files, dict[str, Any]]] = [
    ("Azure, observed from 2015", azure(**_FROM_2015), _AZURE_MONTHS),
    ("Azure, `observed_from` unset", azure(), _AZURE_MONTHS),
    ("Excavators, whole machines", {"uwa_excavators_raw.csv": _EXCAVATORS}, _EXCAVATOR_MONTHS),
    ("The same, from 2006", {"uwa_excavators_raw.csv": _EXCAVATORS}, _EXCAVATOR_LATER_MONTHS),
    ("The same, weekly", {"uwa_excavators_raw.csv": _EXCAVATORS}, _EXCAVATOR_WEEKS),
    (
        "Excavators, by system",
        {"uwa_excavators_cleaned.csv": _EXCAVATORS | _BY_SYSTEM},
        _EXCAVATOR_MONTHS,
    ),
    (
        "The same, from 2006",
        {"uwa_excavators_cleaned.csv": _EXCAVATORS | _BY_SYSTEM},
        _EXCAVATOR_LATER_MONTHS,
    ),
    ("Chillers, by component", {"ibm_chiller_work_orders.csv": _CHILLERS}, _CHILLER_QUARTERS),
]


def backtest(logs: Path, files: Files, query: dict[str, Any]) -> dict[str, Any]:
    with database() as engine:
        app = create_app(engine, Settings(api_key=None))
        with TestClient(app, base_url="http://127.0.0.1") as client:
            for name, options in files.items():
                content = (logs / name).read_bytes()
                options = options | {"type": "machine"}
                client.post(
                    "/v1/imports/events", params=options, content=content
                ).raise_for_status()
            return client.get("/v1/backtest", params=query).raise_for_status().json()


def main() -> None:
    if (data := shared_data()) is None:
        raise SystemExit("Set WEAROUT_SHARED_DATA to the folder of public data sets.")
    print("Each pair is the life model's figure, then the constant rate's.")
    print("| Log | Forecasts | Failures | Predicted | Brier | AUC | Top fifth | Better |")
    for name, files, query in STUDIES:
        found = backtest(data / "logs", files, query)
        pairs = [
            f"{found['life_model'][field]:{form}} / {found['constant_rate'][field]:{form}}"
            for field, form in (
                ("predicted_failures", ",.0f"),
                ("brier_score", ".4f"),
                ("auc", ".2f"),
                ("caught_in_top_fifth", ".0%"),
            )
        ]
        counts = [f"{found['forecasts']:,}", f"{found['failures']:,}"]
        print("|", " | ".join([name, *counts, *pairs, found["comparison"]["better"]]), "|")


if __name__ == "__main__":
    main()
