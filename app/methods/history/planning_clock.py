"""Whether a type's component is planned in days or by the meter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.methods.arrays import Flags, Floats, Ints, least, ratio, total
from app.methods.history.clocks import Clock, unit_of
from app.methods.history.history import History
from app.methods.history.records import SERVICE

# The meter is the better clock for wear, if it covers the history and can be believed.
_SHARE_OF_EVENTS = 0.8
_SHARE_OF_TIME = 0.7
_SHARE_FALLING = 0.05


@dataclass(frozen=True)
class Timing:
    clock: Clock
    unit: str
    pf_clock: Clock  # the one that the strategy's `pf_interval` is on
    pf_clock_assumed: bool
    mixed_units: tuple[str, ...] = ()  # they ruled out the meter, which was asked for


@dataclass(frozen=True)
class PlanningClocks:
    """Arrays have one row a fleet."""

    history: History
    asked: Clock | None

    def timing(
        self, fleet: int, units: list[str], stated: Clock | None, has_pf_interval: bool
    ) -> Timing:
        """A P-F interval keeps its unit whatever is asked: days, unless stated or undated."""
        metered = bool(self._metered[fleet]) and len(units) <= 1
        pf_clock = stated or ("usage" if metered and self._undated[fleet] else "calendar")
        preferred: Clock = "usage" if metered else "calendar"
        clock = self.asked or (pf_clock if stated or has_pf_interval else preferred)
        if clock == "usage" and len(units) > 1:
            return Timing("calendar", unit_of("calendar", units), pf_clock, False, tuple(units))
        assumed = has_pf_interval and not stated and clock == pf_clock and clock != preferred
        return Timing(clock, unit_of(clock, units), pf_clock, assumed)

    @cached_property
    def _undated(self) -> Flags:
        """As for a scope, the renewals decide; without any, the other records do."""
        timeline = self.history.timeline
        log, size = timeline.log, len(timeline.machines)
        renews = log.kind != SERVICE
        renewals = self._by_fleet(total(log.machine, renews, size))
        dated = self._by_fleet(total(log.machine, renews & ~np.isnan(log.at), size))
        return np.where(renewals > 0, dated, self._by_fleet(~timeline.undated)) == 0

    @cached_property
    def _metered(self) -> Flags:
        timeline = self.history.timeline
        log, meters, size = timeline.log, timeline.meters, len(timeline.machines)
        has_meter = (timeline.end_usage > 0) & (timeline.undated | (meters.mean_rate > 0))
        events = self._by_fleet(np.bincount(log.machine, minlength=size))
        dated = self._by_fleet(total(log.machine, ~np.isnan(log.at), size))
        placed = total(log.machine, ~np.isnan(log.usage), size) - timeline.extrapolated_usage
        metered = self._by_fleet(placed * has_meter)
        falling = ratio(
            self._by_fleet(total(meters.machine, meters.falls, size)),
            self._by_fleet(np.bincount(meters.machine, minlength=size)),
        )
        covers = (metered >= _SHARE_OF_EVENTS * events) & (self._by_fleet(has_meter) > 0)
        believable = np.nan_to_num(falling) <= _SHARE_FALLING
        sound = covers & self._read_throughout(has_meter) & believable
        return sound | (metered > dated)

    def _read_throughout(self, has_meter: Flags) -> Flags:
        """Meters read only at failures would lose the survivors, and so shorten the life."""
        timeline = self.history.timeline
        log, commissioned_at = timeline.log, timeline.machines.commissioned_at
        new = np.where(commissioned_at >= timeline.log_start, commissioned_at, np.nan)
        start = np.fmin(new, least(log.machine, log.at, len(new)))
        watched = np.fmax(self.history.log_end - start, 0.0)
        read = np.fmax(timeline.end_usage_at - start, 0.0) * has_meter
        return self._by_fleet(np.minimum(read, watched)) >= _SHARE_OF_TIME * self._by_fleet(watched)

    def _by_fleet(self, by_machine: Floats | Ints | Flags) -> Floats:
        register = self.history.register
        return total(register.machines.fleet, by_machine, len(register.types))
