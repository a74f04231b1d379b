"""What the fit of a population found, in words."""

from collections.abc import Iterator

from app.methods.plan.status import PartStatus
from app.methods.population.plant import PlantFit
from app.methods.regression.analysis import effect_in_words
from app.methods.tasks.decision import Case
from app.warnings import AnswerWarning
from app.wording import counted


def findings_in_words(status: PartStatus, fit: PlantFit, number: int) -> Iterator[str]:
    population = status.populations[number]
    if found := fit.effects.get(number):
        parts = f"{population.component or 'machine'} parts" if population.component else "machines"
        effects = map(effect_in_words, found.terms, found.coefficients, [parts] * len(found.terms))
        yield f"Attributes matter: {'; '.join(effects)}."
    if fit.drifts[number]:
        yield "Failure rates of this type rise and fall over time, so recent failures count more."
    elif fit.machines_differ[number]:
        yield "Machines differ more than chance explains, so each is judged by its own record."
    prior = population.stated and population.stated.prior
    if prior and (prior.shape or prior.mean_life):
        yield "The life model starts from the ranges that the strategy states."


def provisional_warning(
    status: PartStatus, fit: PlantFit, number: int, case: Case
) -> AnswerWarning:
    population, recorded = status.populations[number], int(status.tally.failures_recorded[number])
    source = "a broad assumption"
    if population.stated and population.stated.prior:
        source = "the ranges that the strategy states"
    elif population.fmea and not recorded:
        source = "the FMEA's occurrence rating"
    elif fit.plant_lends:
        source = "the lives of the plant's other parts"
    message = (
        f"With {counted(recorded, 'failure')} on record, this advice leans on {source}. It will "
        "change as records grow."
    )
    if case.practice.interval:
        message = (
            "The schedule hides how the part would fail at greater ages, so this advice leans on "
            "what is usual of scheduled parts. It will change as records grow."
        )
    elif not case.life.borrows:
        message = "Wear-out is likely but not proven, so this advice may change as records grow."
    subject = {"type": population.type, "component": population.component}
    return AnswerWarning("provisional", message, subject)


def merging_warning(status: PartStatus, number: int) -> Iterator[AnswerWarning]:
    if status.request.merge_days is None and (merged := int(status.tally.orders_merged[number])):
        days = counted(int(status.merge_days[number]), "day")
        yield AnswerWarning(
            "follow_ups_merged",
            f"Counted {counted(merged, 'order')} within {days} of a breakdown as its follow-up, "
            "not as a new failure. If they are repeat failures, look into the quality of repairs.",
            {"merge_days": 0},
        )
