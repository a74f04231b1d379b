"""`python -m benchmarks [AREA ...]` prints each figure beside its target."""

import pkgutil
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import benchmarks
from benchmarks.harness import Result, run_area


def areas() -> list[str]:
    modules = pkgutil.iter_modules(benchmarks.__path__)
    names = [module.name for module in modules if not module.ispkg]
    return [name for name in names if name != "harness" and not name.startswith("_")]


def describe(result: Result) -> str:
    bounds = (("at least", result.at_least), ("at most", result.at_most))
    target = ", ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
    verdict = ("met" if result.met else "MISSED") if target else ""
    return f"| {result.name} | {result.value:,.4g} | {target} | {verdict} | {result.detail} |"


def main() -> int:
    print("| Figure | Measured | Target | | From |\n|---|---|---|---|---|")
    results = []
    for area in sys.argv[1:] or areas():
        # A fresh process each, so that one area's imports and memory do not weigh on the next.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            found = pool.submit(run_area, area).result()
        print("\n".join(map(describe, found)), flush=True)
        results += found
    return 0 if all(result.met for result in results) else 1


if __name__ == "__main__":
    sys.exit(main())
