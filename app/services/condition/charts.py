"""A plot of one machine's channels since its last renewal."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.condition.assessment import assess_machines
from app.methods.condition.channels import Channel
from app.methods.condition.judging import judge
from app.plant_time import local_date
from app.plots.chart import Chart
from app.plots.condition import condition_chart
from app.services.condition.limits import described_channels
from app.services.condition.loading import load_feeds
from app.services.condition.renewals import load_renewals
from app.services.condition.states import FURTHER, NO_READINGS
from app.services.equipment import find
from app.wording import listed

_USUAL_CHANNELS = 4


def machine_chart(
    session: Session, tag: str, channels: Sequence[str], as_of: datetime | None
) -> Chart:
    """Without `channels`, those in the worst state."""
    machine, as_of = find(session, tag), as_of or datetime.now(UTC)
    described = described_channels(session, [machine.type or ""])
    load = partial(load_feeds, session, {machine.id: machine.type}, described, as_of, FURTHER**2)
    feeds = load(load_renewals(session, [machine.id], as_of)).feeds
    is_renewed = not len(feeds.values)
    if is_renewed:
        # Earlier parts' readings are worth seeing, but say nothing of this one.
        feeds = load({}).feeds
        feeds = replace(
            feeds, channels=[Channel(one.name, "limits_only") for one in feeds.channels]
        )
    if not len(feeds.values):
        raise InvalidInput(
            "no_readings", f"{machine.tag} has no readings up to {local_date(as_of)}."
        )
    judged = judge(feeds)
    (condition,) = assess_machines(judged, as_of.timestamp())
    if is_renewed:
        condition = replace(condition, warnings=(NO_READINGS,))
    feed_of = {
        one.channel: feed for feed, one in enumerate(condition.channels) if feeds.sizes[feed]
    }
    if unknown := [name for name in channels if name not in feed_of]:
        raise InvalidInput(
            "unknown_channel",
            f"{machine.tag} has no reading of {listed(unknown)} since its last renewal. Choose "
            f"from: {listed(feed_of, 30)}.",
        )
    worst_first = [feed_of[one.channel] for one in condition.worst_first if one.channel in feed_of]
    shown = [feed_of[name] for name in dict.fromkeys(channels)] or worst_first[:_USUAL_CHANNELS]
    # The panels share one axis, and so one clock.
    shown = [feed for feed in shown if feeds.dated[feed] == feeds.dated[shown[0]]]
    return condition_chart(machine.tag, machine.usage_unit, condition, judged, shown, is_renewed)
