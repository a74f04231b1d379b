"""Trends in the failures of repairable machines."""

from app.methods.trends.analysis import TrendAnalysis, analyse_trend
from app.methods.trends.histories import Fleet, History
from app.methods.trends.laplace import Trend, laplace_test, renewal_warnings
from app.methods.trends.power_law import PowerLaw

__all__ = [
    "Fleet",
    "History",
    "PowerLaw",
    "Trend",
    "TrendAnalysis",
    "analyse_trend",
    "laplace_test",
    "renewal_warnings",
]
