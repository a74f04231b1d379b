"""Weibull regression on RTE's insulator strings, beside the open Python peers."""

import warnings

import pandas as pd
import surpyval
from lifelines import WeibullAFTFitter

from app.methods.lifetime import LifeData
from app.methods.regression.analysis import fit_regression
from benchmarks.harness import Result, seconds, shared_data

COVARIATES = ["pHCl", "pH2SO4", "HNO3"]


def with_wearout(lives: pd.DataFrame) -> float:
    data = LifeData.of(lives["time"], lives["event"], entry=lives["entry"])
    return fit_regression(data, {name: lives[name].tolist() for name in COVARIATES}).shape


def with_lifelines(lives: pd.DataFrame) -> float:
    fit = WeibullAFTFitter().fit(lives, "time", "event", entry_col="entry")
    return float(fit.summary.loc[("rho_", "Intercept"), "exp(coef)"])


def with_surpyval(lives: pd.DataFrame) -> float:
    watched = lives[["entry"]].assign(until=float("inf")).to_numpy()
    columns = (lives["time"], lives[COVARIATES], 1 - lives["event"].astype(int))
    return surpyval.WeibullPH.fit(*(column.to_numpy() for column in columns), t=watched).params[1]


def run() -> list[Result]:
    if (folder := shared_data()) is None:
        return []
    lives = pd.read_csv(folder / "life/insulator_strings.csv")
    shape, peers = with_wearout(lives), {}
    with warnings.catch_warnings(action="ignore"):
        for name, peer in {"lifelines": with_lifelines, "surpyval": with_surpyval}.items():
            assert abs(peer(lives) / shape - 1) < 1e-3, f"{name} disagrees"
            peers[name] = seconds(lambda peer=peer: peer(lives), 3)
    fastest, ours = min(peers, key=peers.__getitem__), seconds(lambda: with_wearout(lives))
    return [
        Result(
            "Regression of 12,000 lives on 3 covariates, times as fast as the fastest peer",
            peers[fastest] / ours,
            at_least=10,
            detail=f"{ours * 1000:.1f} ms, against {peers[fastest] * 1000:.0f} ms for {fastest}",
        )
    ]
