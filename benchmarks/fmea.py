"""Fuzzy FMEA scores against scikit-fuzzy's own engine, on the same 125 rules and the centroid."""

import warnings
from dataclasses import replace

import numpy as np

from app.methods.fmea.rule_base import DEFAULT_RULE_BASE
from app.methods.fmea.scales import Scale
from app.methods.fmea.scoring import rank, score
from app.methods.fmea.study import ALL_TRIPLES
from app.methods.mamdani import Operators
from benchmarks.harness import Result, seconds
from tests.methods.fmea.published import scikit_fuzzy_scorer

_PEER_ROWS = 20  # It would need minutes for all 1,000, one at a time.


def run() -> list[Result]:
    centroid = replace(DEFAULT_RULE_BASE, operators=Operators(defuzzifier="centroid"))
    # All different, so that neither side gains from repeats.
    rows = np.random.default_rng(0).uniform(1, 10, (1000, 3))
    ours = seconds(lambda: rank(score(rows, Scale(), centroid))) / len(rows)

    with warnings.catch_warnings(action="ignore"):
        peer = scikit_fuzzy_scorer()
        unseen = iter(rows)
        singly = seconds(lambda: peer(next(unseen)), repeats=_PEER_ROWS)
        in_arrays = seconds(lambda: peer(rows.T), repeats=1) / len(rows)
        both = np.vstack([ALL_TRIPLES, rows])
        theirs = peer(both.T)
    gaps = [each.fuzzy_score for each in score(both, Scale(), centroid)] / theirs - 1

    def against(peer_seconds: float) -> str:
        return f"{ours * 1e3:.3f} ms a row against {peer_seconds * 1e3:.1f} ms"

    return [
        Result(
            "FMEA, 1,000 rows: times faster per row than scikit-fuzzy",
            singly / ours,
            at_least=300,
            detail=against(singly),
        ),
        Result(
            "The same, with scikit-fuzzy given whole arrays",
            in_arrays / ours,
            detail=against(in_arrays),
        ),
        Result(
            "FMEA centroid: largest difference from scikit-fuzzy, per cent",
            100 * float(np.abs(gaps).max()),
            at_most=0.5,
            detail="the 1,000 whole triples and 1,000 fractional ones",
        ),
    ]
