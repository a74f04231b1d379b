"""The choices that the fit and its curves share."""

from dataclasses import replace

from pydantic import Field

from app.api.life_data import Confidence, Lives, Shape
from app.api.models import RequestModel
from app.methods.patterns.hidden_bathtub import hidden_bathtub_warnings
from app.methods.weibull import BoundsMethod, FitMethod, WeibullFit, fit_weibull


class FitOptions(RequestModel):
    method: FitMethod = Field(
        "mle",
        description="Maximum likelihood; rank regression of time on probability (`rank_x`) or "
        "the reverse (`rank_y`); or Aguilar and Cerrada's estimator (`ihs`).",
    )
    bounds_method: BoundsMethod = Field(
        "fisher", description="`likelihood_ratio` is the sounder with few failures."
    )
    confidence: Confidence = 0.95
    fixed_shape: Shape | None = Field(
        None, description="A shape known from similar parts; only the scale is then fitted."
    )
    bias_correction: bool = Field(
        False, description="Reduce the shape by the bias that `mle` has with few failures."
    )

    def fit(self, lives: Lives) -> WeibullFit:
        with lives.explaining_refusals():
            fit = fit_weibull(
                lives.data,
                self.method,
                bounds_method=self.bounds_method,
                confidence=self.confidence,
                fixed_shape=self.fixed_shape,
                bias_correction=self.bias_correction,
            )
        return replace(fit, warnings=fit.warnings + hidden_bathtub_warnings(fit))
