"""`wearout plan` with a report, against pandas merely opening the same workbook.

Times are processor seconds, each of a new process with all that it starts, Postgres included.
The workbook is simulated. `python -m benchmarks.command FILE FLAG...` times another instead.
"""

import resource
import subprocess
import sys
from pathlib import Path

from benchmarks.harness import Result
from benchmarks.support.sap_export import simulated_sap_export
from tests.processes import scratch_folder

ORDERS, TYPES, MACHINES = 39_368, 44, 10
_OPEN = "import sys, pandas; pandas.read_excel(sys.argv[1], engine='openpyxl')"


def run(file: str | Path | None = None, *flags: str) -> list[Result]:
    with scratch_folder() as folder:
        if file is None:
            file, flags = folder / "orders.xlsx", ("--kinds=CRM:failure", "--kinds=PRM:service")
            file.write_bytes(simulated_sap_export(ORDERS, TYPES, MACHINES))
        opened = _seconds("-c", _OPEN, file)
        planned = _seconds(
            "-m", "app.cli", "plan", file, *flags, "--output", folder / "report.html"
        )
    return [
        Result(
            "`wearout plan` with a report, against pandas opening the workbook",
            planned / opened,
            at_most=1,
            detail=f"{planned:.1f} s against {opened:.1f} s",
        )
    ]


def _seconds(*arguments: str | Path) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


if __name__ == "__main__":
    print(*run(*sys.argv[1:]), sep="\n")
