"""Trends in the failures of repairable machines."""

from app.methods.trends.histories import Fleet, History
from app.methods.trends.laplace import LaplaceTest, Trend, laplace_test, renewal_warnings

__all__ = ["Fleet", "History", "LaplaceTest", "Trend", "laplace_test", "renewal_warnings"]
