"""What a population's failures show of its life, and which pattern its tests allow it."""

from dataclasses import replace

from app.methods.lifetime import LifeData, Weibull
from app.methods.lifetime.goodness import check_fit
from app.methods.patterns import Classification, Pattern
from app.methods.patterns.bands import SHAPE_BANDS, band_of
from app.methods.plan.models.plant import ENOUGH_FAILURES, PlantFit
from app.methods.tasks.evidence import FEWEST_FAILURES, LifeEvidence, evidence_from_lives, too_few

_NO_WEAR_OUT = (
    "The failures show no wear-out, so scheduled replacement is not shown to prevent any."
)
_SPELLS = (
    "Failures come in spells, and are likeliest soon after the last one. That shows no wear-out, "
    "but it is no proof that new parts are weak either."
)


def life_evidence(
    fit: PlantFit, number: int, data: LifeData, at_own_pace: LifeData, failures_recorded: int
) -> LifeEvidence:
    """`at_own_pace` holds the same lives, each on the clock of a typical part."""
    shape, (lowest, highest) = float(fit.shape[number]), fit.shape_bounds[number]
    if fit.is_plain[number]:
        evidence = evidence_from_lives(data, None, failures_recorded, near_shape=shape)
        highest = evidence.highest_shape
    else:
        model = Weibull.unchecked(shape, float(fit.scale[number]))
        evidence = _from_shape(model, lowest, highest, data, failures_recorded)
        if fit.borrows[number]:
            # The task is then chosen over all the lives that the belief allows.
            evidence = replace(evidence, wears_out=False)
        elif not fit.drifts[number] and (goodness := check_fit(at_own_pace, model, 2)).is_poor:
            warning = goodness.warning("This Weibull")
            evidence = replace(evidence, fits_poorly=True, warnings=(warning,))

    pattern = evidence.classification and evidence.classification.pattern
    if fit.drifts[number] and pattern == "F":
        return replace(evidence, in_place_of_pattern=_SPELLS)
    unproven = pattern is None or (pattern == "F" and highest >= 1)
    if unproven or evidence.fits_poorly or fit.renewal_contradicted[number]:
        return replace(evidence, in_place_of_pattern=_NO_WEAR_OUT)
    return evidence


def _from_shape(
    model: Weibull, lowest: float, highest: float, data: LifeData, failures_recorded: int
) -> LifeEvidence:
    if data.failures < FEWEST_FAILURES:
        return LifeEvidence(model, shortfall=too_few(data, failures_recorded), data=data)
    pattern: Pattern | None = band_of(model.shape)
    # Whatever the model misses of the differences between machines passes for early failures.
    surely_falls = highest * (highest / model.shape) ** 0.5 < 1
    if lowest <= 1 and not surely_falls:
        pattern = "E" if highest < SHAPE_BANDS["C"][0] else None
    if pattern is None:
        shortfall = f"{data.failures} failures do not tell wear-out from a level failure rate"
        few = data.failures < ENOUGH_FAILURES
        return LifeEvidence(model, shortfall=shortfall if few else None, data=data)
    classification = Classification(pattern, {pattern: 1.0}, "shape", ())
    return LifeEvidence(model, classification, wears_out=pattern in "BCD", data=data)
