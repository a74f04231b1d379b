"""Each machine's condition on its rows, and an alarm as work due now."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import floor, isnan, nan

import numpy as np

from app.methods.arrays import NONE, total
from app.methods.condition.channels import words_of
from app.methods.condition.results import CONDITION_STATES, ChannelCondition, MachineCondition
from app.methods.history.names import same_name
from app.methods.plan.policy import Advice
from app.methods.plan.results import TASKS, Entries, Entry, Verdict
from app.methods.plan.status import PartStatus
from app.methods.plan.verdicts import life_model_forecast
from app.warnings import AnswerWarning
from app.wording import listed

__all__ = ["MachineCondition", "with_conditions"]

_MOST_REASONS = 3


def with_conditions(
    status: PartStatus,
    advice: dict[int, Advice],
    entries: Entries,
    verdicts: dict[int, Verdict],
    conditions: Sequence[MachineCondition],
) -> tuple[Entries, dict[int, Verdict]]:
    entries, verdicts, register = entries.copy(), dict(verdicts), status.history.register
    machines = register.rows_of(np.array([one.equipment_id for one in conditions], np.int64))
    states = np.full(len(register.ids), NONE)
    states[machines] = [CONDITION_STATES.index(one.state) for one in conditions]
    entries["condition"] = states[entries["machine"]]

    notable = {
        machine: one
        for machine, one in zip(machines.tolist(), conditions, strict=True)
        if one.state in ("watch", "alarm") or one.has_blind_spot
    }
    for machine, parts in _parts_by_preference(status, advice, list(notable)).items():
        condition, by_part = notable[machine], defaultdict(list)
        names = {part: status.populations[entries["policy"][part]].component for part in parts}
        for channel in condition.causes:
            by_part[_watched_part(channel, names)].append(channel)
        for part, channels in (by_part or {parts[0]: []}).items():
            entry = Entry(*entries[part].tolist())
            verdict = verdicts.get(part) or _policy_verdict(entry, advice[entry.policy])
            verdicts[part] = _with_reasons(verdict, condition, channels, entry)
            if condition.state == "alarm":
                entries[part] = _due_now(entry, status.history.timeline.as_of)
    return entries, verdicts


def _parts_by_preference(
    status: PartStatus, advice: dict[int, Advice], machines: list[int]
) -> dict[int, list[int]]:
    """Each machine's rows, in an order that neither a filter nor a new reading changes.

    The whole machine comes first, then the part that has failed most on it. The test of a hidden
    function comes last, as an alarm must not displace it.
    """
    if not machines:
        return {}
    failures = total(status.renewals.part, status.renewals.failed, len(status.parts))

    def preference(part: int) -> tuple[bool, bool, float]:
        found = advice[status.population_of[part]]
        return found.strategy.hidden, found.policy.component is not None, -failures[part]

    parts = np.flatnonzero(status.assessed & np.isin(status.parts.machine, machines))
    by_machine = defaultdict(list)
    for part in sorted(parts.tolist(), key=preference):
        by_machine[int(status.parts.machine[part])].append(part)
    return by_machine


def _watched_part(channel: ChannelCondition, components: dict[int, str | None]) -> int:
    """The part that is set for the channel, else one that its name holds, else the first."""
    named = {part: name for part, name in components.items() if name}
    stated = [part for part, name in named.items() if same_name(name, channel.component)]
    words = words_of(channel.channel)
    implied = [part for part, name in named.items() if frozenset() < words_of(name) <= words]
    return [*stated, *implied, *components][0]


def _policy_verdict(entry: Entry, advice: Advice) -> Verdict:
    fleet = (life_model_forecast(entry),) if advice.policy.basis == "life_model" else ()
    return Verdict(False, fleet, (), ())


def _with_reasons(
    verdict: Verdict, condition: MachineCondition, channels: list[ChannelCondition], entry: Entry
) -> Verdict:
    reasons = [channel.reason or "" for channel in channels[:_MOST_REASONS]]
    if others := [channel.channel for channel in channels[_MOST_REASONS:]]:
        reasons.append(f"Also in {condition.state}: {listed(others)}.")
    warnings = [*condition.warnings]
    if condition.state == "alarm" and channels:
        reasons.append(
            "Inspect the machine now, as the cause may lie in any of its parts. The alarm ends "
            "when the readings return, or a renewal is recorded."
        )
        unaware = (
            ""
            if verdict.overrules or entry.stale or isnan(entry.failure_probability)
            else (" The row's chance of failure comes from age, and does not allow for this.")
        )
        names = listed([channel.channel for channel in channels])
        message = f"The machine is in alarm on {names}, so work is due now.{unaware}"
        warnings.append(AnswerWarning("condition_alarm", message))
    return replace(
        verdict, reasons=(*reasons, *verdict.reasons), warnings=(*warnings, *verdict.warnings)
    )


def _due_now(entry: Entry, as_of: float) -> Entry:
    """Work that was already due keeps its date, and a replacement stays one."""
    now, on_condition = floor(as_of), TASKS.index("on_condition")
    was_due = entry.due_at <= now or entry.due_in <= 0
    if entry.stale:  # these were for a part of unknown age
        entry = entry._replace(
            failure_probability=nan, chance_low=nan, chance_high=nan, expected_failures=nan
        )
    return entry._replace(
        alarm=True,
        task=on_condition,
        renews=entry.renews and was_due,
        interval=entry.interval if entry.task == on_condition else nan,
        due_at=float(np.fmin(entry.due_at, now)),
        due_in=float(np.fmin(entry.due_in, 0.0)),
        stale=False,
    )
