"""Fits of every lifetime family, and their comparison."""

from app.methods.distributions.comparison import (
    Comparison,
    DistributionFit,
    compare_distributions,
    fit_distribution,
)

__all__ = ["Comparison", "DistributionFit", "compare_distributions", "fit_distribution"]
