"""A routine's review in words, written after it is decided."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from app.methods.routines.effect import Effect
from app.methods.routines.results import Routine
from app.methods.routines.spells import DAYS_AFTER
from app.methods.routines.trial import TrialProgress
from app.plant_time import local_date
from app.warnings import AnswerWarning
from app.wording import counted, listed

Bar = Literal[
    "mandatory", "hidden", "critical", "trial_worse", "one_machine", "new", "unlike", "irregular"
]

_BARS: dict[Bar, str] = {
    "mandatory": "it is mandatory",
    "hidden": "it may test a hidden function, whose failures no record shows",
    "critical": "a failure may harm people or the environment",
    "trial_worse": "its trial is going badly",
    "one_machine": "there is no second machine to compare with",
    "new": "its machines have had it too few times",
    "unlike": "its machines are on different schedules",
    "irregular": "it keeps no steady interval to extend",
}
_MUCH_BOOKED, _MUCH_UNPAID = 0.15, 0.25


class Grounds(NamedTuple):
    effect: Effect
    judged_component: str | None
    companions: list[str]
    earlier_interval: float | None
    unlike_intervals: tuple[float, float] | None
    free_share: float
    is_by_meter: bool
    is_steady: bool
    bar_to_extending: Bar | None
    has_failure_cost: bool
    break_even: float | None  # in visits: a step longer is safe if a failure costs less


def reasons_for(routine: Routine, grounds: Grounds) -> Iterator[str]:
    """The advice comes first, then the evidence, then how the work is done."""
    if routine.trial_progress:
        yield _progress(routine.trial_progress)
    if not (routine.trial_progress and routine.trial):
        yield _advice(routine, grounds)
    yield evidence_for(grounds)
    yield _practice(routine, grounds)


def evidence_for(grounds: Grounds) -> str:
    return " ".join(_evidence(grounds))


def _advice(routine: Routine, grounds: Grounds) -> str:
    now, advised = _days(routine.interval), routine.advised_interval
    if not routine.is_current:
        return f"It seems to have stopped: it was last done on {local_date(routine.last_done_at)}."
    new = _days(advised or 0)
    if advised and grounds.is_by_meter and routine.usage_interval:
        new += f" (about {_usage(routine, routine.usage_interval * advised / routine.interval)})"
    if advised and routine.trial:
        return (
            f"Try {new} instead of {now} on {listed(routine.trial_machines)}, and leave "
            f"the others alone. If it holds, it saves about {_money(routine.yearly_saving)} a year "
            "once all have followed."
        )
    if advised:
        return (
            f"Shorten the interval from {now} to {new}. The failures that this prevents "
            f"outweigh the added work by about {_money(routine.yearly_saving)} a year."
        )
    if routine.replaces_part:
        return "It replaces a part, so the plan advises on its interval, from that part's lives."
    if grounds.break_even is None:
        return f"Keep it at {now}: the records give no ground for a change."
    if routine.cost is None or routine.failure_cost is None:
        is_open = not grounds.bar_to_extending and grounds.break_even >= 1
        limit = (
            f" A longer interval is worth a trial if a failure costs less than "
            f"{_money(grounds.break_even)} times as much as a visit."
        )
        return f"Keep it at {now} until its costs are known.{limit if is_open else ''}"
    if grounds.bar_to_extending:
        bar = _BARS[grounds.bar_to_extending]
        return f"Keep it at {now}. No longer interval is advised, as {bar}."
    return f"Keep it at {now}: no other interval is likely enough to cost less."


def _evidence(grounds: Grounds) -> Iterator[str]:
    effect = grounds.effect
    subject = f"of the {grounds.judged_component} " if grounds.judged_component else ""
    failures = f"{counted(effect.failures, 'failure')} {subject}on record between visits"
    if effect.is_shared:
        yield f"The {failures} vary with the time since the work, but it is not done alone."
    elif effect.name == "too_few":
        yield f"The records are too thin to show an effect: {failures}."
    elif effect.name == "protects":
        yield (
            f"Failures rise with the time since it was done. The rise is {effect.rising_share:.0%} "
            f"of the {failures}."
        )
    elif not effect.is_followed:
        yield (
            f"The {failures} do not clearly rise with the time since it was done. A rise of up to "
            f"{max(effect.most_rising_share, 0.01):.0%} of them could have gone unseen, and "
            "nothing shows what would happen without it."
        )
    if effect.is_followed:
        yield (
            f"Failures are more frequent in the {DAYS_AFTER} days after it than in the days "
            f"before: about {_money(100 * effect.following_a_visit)} more for every 100 visits. "
            "Look at how it is done, unless these are faults that it found."
        )
    if effect.name != "too_few" and effect.booked_share >= _MUCH_BOOKED:
        yield (
            f"About {effect.booked_share:.0%} of the failures seem only to be booked with it, on "
            "its day or on either side. They count neither for nor against it."
        )


def _practice(routine: Routine, grounds: Grounds) -> str:
    every = _days(routine.interval)
    if routine.usage_interval:
        usage = _usage(routine, routine.usage_interval)
        every = f"{usage}, or about {every}" if grounds.is_by_meter else f"{every}, or {usage}"
    verb = "is" if routine.is_current else "was"
    sentence = f"It {verb} done every {every}, and on time in {routine.on_time:.0%} of cases."
    if grounds.unlike_intervals:
        short, long = map(_days, grounds.unlike_intervals)
        sentence += f" Some machines get it every {short}, and others every {long}."
    if grounds.earlier_interval:
        sentence += f" It used to be {_days(grounds.earlier_interval)}."
    return sentence


def _progress(trial: TrialProgress) -> str:
    opening = f"The trial of {_days(trial.interval)} began on {local_date(trial.started_at)}"
    counts = (
        f"Its machines have had {counted(trial.failures, 'failure')} in {trial.machine_years:.1f} "
        f"machine-years, and the others {trial.other_failures:,} in "
        f"{trial.other_machine_years:.1f}."
    )
    achieved = _days(trial.achieved_interval or trial.interval)
    return {
        "too_early": f"{opening}. It is too early to judge.",
        "not_followed": f"{opening}, but its machines still get the work every {achieved}.",
        "undecided": f"{opening}, and is not yet decided. {counts}",
        "pays": f"{opening}, and pays: the other machines can follow. {counts}",
        "worse": f"{opening}, and is going badly: go back to the old interval. {counts}",
    }[trial.verdict]


def warnings_for(routine: Routine, grounds: Grounds) -> Iterator[AnswerWarning]:
    key = {"key": routine.key}
    if routine.trial_progress and routine.trial_progress.verdict == "worse":
        message = "The machines on trial fail more than the others, by more than the trial saves."
        yield AnswerWarning("routine_trial_worse", message, key)
    if routine.trial:
        message = (
            "Law, a warranty or a hidden function may require this task at its present interval, "
            "which the records cannot show. The saving is not firm until a trial has borne it out."
        )
        yield AnswerWarning("routine_may_be_required", message, key)
    if grounds.effect.is_shared:
        message = (
            f"It is done with {listed(grounds.companions)}, so the records cannot say which of "
            "them has the effect."
        )
        yield AnswerWarning("routines_done_together", message)
    if routine.is_current:
        yield from _cost_warnings(routine, grounds)
        yield from _practice_warnings(routine, grounds)


def _cost_warnings(routine: Routine, grounds: Grounds) -> Iterator[AnswerWarning]:
    key = {"key": routine.key}
    if routine.cost is None:
        message = "Its orders have no cost, so no other interval can be priced."
        yield AnswerWarning("routine_cost_missing", message, key)
    elif grounds.free_share > _MUCH_UNPAID:
        message = f"{grounds.free_share:.0%} of its visits cost nothing, so it may be dearer."
        yield AnswerWarning("routine_cost_missing", message, key)
    if grounds.break_even and not grounds.has_failure_cost and not routine.replaces_part:
        message = "The cost of a failure is not known, so no other interval can be priced."
        if routine.failure_cost:
            message = (
                f"A failure is priced at {_money(routine.failure_cost)}, the mean cost of the "
                "repairs. That leaves out lost output, which would call for a shorter interval."
            )
        yield AnswerWarning("routine_failure_cost_missing", message, {"type": routine.type})


def _practice_warnings(routine: Routine, grounds: Grounds) -> Iterator[AnswerWarning]:
    if not grounds.is_steady:
        message = "Its dates keep no clear beat, so its interval and yearly cost are rough."
        yield AnswerWarning("routine_irregular", message)
    if overdue := [missed.equipment for missed in routine.missed if not missed.is_silent]:
        yield AnswerWarning("routine_missed", f"It is long overdue on {listed(overdue)}.")
    if silent := [missed.equipment for missed in routine.missed if missed.is_silent]:
        message = f"It has stopped on {listed(silent)}, with all other records. Are they retired?"
        yield AnswerWarning("routine_missed", message)
    if routine.lacking:
        message = f"Most machines of the type get it, but not {listed(routine.lacking)}."
        yield AnswerWarning("routine_lacking", message)


def _usage(routine: Routine, amount: float) -> str:
    return f"{amount:,.0f} {routine.usage_unit or 'meter units'}"


def _days(days: float) -> str:
    return counted(round(days), "day") if days >= 0.95 else counted(round(24 * days), "hour")


def _money(amount: float | None) -> str:
    """Two significant figures, which is more than is known."""
    rounded = float(f"{amount or 0:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:g}"
