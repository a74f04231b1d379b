"""Local clock times to UTC, across the nights when the clocks change."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import UTC, datetime, timedelta, tzinfo

from app.warnings import AnswerWarning


class LocalClock:
    """Remembers each series' way through a repeated hour, which may span two batches."""

    def __init__(self, zone: tzinfo, warn: Callable[[AnswerWarning], None]) -> None:
        self._zone = zone
        self._warn = warn
        self._passing: dict[Hashable, tuple[datetime, bool]] = {}

    def to_utc(
        self, moments: list[datetime | None], rows: Sequence[int], series: Iterable[Hashable] | None
    ) -> list[datetime | None]:
        """`series` says which rows are one log, whose order tells a repeated hour's two passes."""
        if self._zone is UTC:
            # `combine` takes a third of the time of `replace`.
            return [
                at and (at.astimezone(UTC) if at.tzinfo else datetime.combine(at, at.time(), UTC))
                for at in moments
            ]
        instants = {moment: self._instants(moment) for moment in set(moments) if moment}
        firsts: dict[datetime | None, datetime] = {at: pair[0] for at, pair in instants.items()}
        result = list(map(firsts.get, moments))
        if all(first == second for first, second in instants.values()):
            return result
        keys = list(series or ())
        latest: dict[Hashable, datetime] = {}
        for index, moment in enumerate(moments):
            if moment is None:
                continue
            first, second = instants[moment]
            key = keys[index] if keys else None
            if first != second:
                self._warn(self._warning(rows[index], moment, first > second, bool(keys)))
            if first < second and keys:
                result[index] = self._next_in_series(key, first, second, latest.get(key))
            latest[key] = first
        return result

    def _instants(self, moment: datetime) -> tuple[datetime, datetime]:
        """The instant by the offset before a change of the clocks, and by the one after."""
        if moment.tzinfo:
            instant = moment.astimezone(UTC)
            return instant, instant
        before = datetime.combine(moment, moment.time(), self._zone)
        return before.astimezone(UTC), before.replace(fold=1).astimezone(UTC)

    def _next_in_series(
        self, key: Hashable, first: datetime, second: datetime, previous: datetime | None
    ) -> datetime:
        last, newest_first = self._passing.get(key, (None, False))
        if last is None or abs(last - first) > timedelta(days=1):
            newest_first = previous is not None and previous > second
            instant = second if newest_first else first
        elif newest_first:
            instant = second if second < last else first
        else:
            instant = first if first > last else second
        self._passing[key] = instant, newest_first
        return instant

    def _warning(self, row: int, moment: datetime, skipped: bool, in_series: bool) -> AnswerWarning:
        subject = f"Row {row}: {moment:%Y-%m-%d %H:%M} in {self._zone}"
        if skipped:
            return AnswerWarning(
                "skipped_local_time",
                f"{subject} never happened, as the clocks went forward. Such times were read as if "
                "the clocks had not changed yet; check the time zone.",
            )
        choice = "by the order of the rows" if in_series else "as the first of the two"
        return AnswerWarning(
            "repeated_local_time",
            f"{subject} happened twice, as the clocks went back. Such times were read {choice}; "
            "write offsets from UTC to be exact.",
        )
