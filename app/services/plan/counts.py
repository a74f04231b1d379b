"""How many failures each part can expect in the window, those of its successors included."""

import numpy as np

from app.methods.arrays import Floats
from app.methods.plan import expected_failures
from app.services.plan.entries import Assessment


def counts_by_life_model(assessment: Assessment) -> Floats:
    """NaN without a model or a rate of use. A part of unknown age fails at the long-run rate."""
    survey = assessment.survey
    span = survey.rate * assessment.window_days
    counts = np.full(len(span), np.nan)
    for number, advice in assessment.advice.items():
        if advice.model is not None:
            rows = survey.groups[number].rows
            age, spans, group = survey.age[rows], span[rows], counts[rows]
            known = ~np.isnan(age + spans)
            group[:] = spans / advice.model.mean()
            group[known] = expected_failures(advice.model, age[known], spans[known])
    return np.maximum(counts, assessment.entries["failure_probability"])


def counts_at_constant_rate(assessment: Assessment) -> Floats:
    """By each group's failures over its time observed."""
    survey = assessment.survey
    rates = np.full(len(survey.groups), np.nan)
    rates[list(assessment.advice)] = [advice.failure_rate for advice in assessment.advice.values()]
    return rates[survey.group_of] * survey.rate * assessment.window_days
