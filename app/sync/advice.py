"""What a pass writes on an order. Read back, it is also the record of what was last advised."""

import re
from dataclasses import replace
from datetime import date

from app.sync.cmms import Draft, Order
from app.sync.wearout import Record

# No character of these is escaped in HTML, so they are found in markup too.
_START, _END = "Wearout advises: ", "Write your own notes below this line."
BLOCK = re.compile(f"{_START}.*{re.escape(_END)}", re.DOTALL)
_ADVISED = re.compile(rf"{_START}(.*)\s+Due: (\d{{4}}-\d\d-\d\d)?")
_PART = re.compile(rf"{_START}.*\s+Due: .*\s+Part: (.+)(?:\s+Position: (.+))?")
_CANCELLED = re.compile(rf"{_START}Nothing now\. Cancelled on (\d{{4}}-\d\d-\d\d)")
_UNPRINTABLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ufffe\uffff]+")
_DATE_SHIFT_SHARE = 0.1  # of the time left, as in the change feed

# The first word of each title, and whether that work makes the part new.
RENEWS = {"Replace": True, "Overhaul": True, "Check": False, "Test": False, "Redesign": False}
_PART_LINES = {"Part": "component", "Position": "position"}
_VERBS = {"on_condition": "Check", "failure_finding": "Test", "redesign": "Redesign"}


def is_work(job: Record) -> bool:
    """Running to failure and collecting data ask nothing of a technician, but for an alarm."""
    return bool(job["due_at"] or job["renews"] or job["task"] in _VERBS)


def title_of(job: Record) -> str:
    verb = _VERBS.get(job["task"], "Check")
    if job["renews"]:
        verb = "Replace" if job["component"] and job["process"] != "repairable" else "Overhaul"
    position = f" ({job['position']})" if job["position"] else ""
    return _one_line(f"{verb} {job['component'] or 'the machine'}{position}")


def first_draft(job: Record) -> Draft:
    decision = job["decision"] or {}
    lines = [
        _START + _headline(job),
        f"Due: {_due(job) or 'no date'}",
        *(f"{label}: {job[name]}" for label, name in _PART_LINES.items() if job[name]),
        *job["reasons"],
        *(f"Caution: {warning['message']}" for warning in job["warnings"]),
        *([f"Accepted because: {decision['reason']}"] if decision.get("reason") else []),
        f"Job {job['key']}. {_END}",
    ]
    return Draft("\n".join(map(_one_line, lines)), title_of(job), _due(job), job["alarm"])


def revision(job: Record, order: Order, today: date) -> Draft | None:
    """None unless the job has changed. The reasons alone do not count: they give today's age."""
    draft = first_draft(job)
    if not (advised := _ADVISED.search(order.text)):
        return replace(draft, title=None, scheduled_on=None)
    headline, due = _one_line(advised[1]), advised[2] and date.fromisoformat(advised[2])
    moved = _has_moved(due or None, draft.scheduled_on, today)
    if headline == _headline(job) and job["key"] in order.text and not moved:
        return None
    # What a planner has set stands, until the work is another or an alarm is new.
    new_alarm = job["alarm"] and "alarm" not in headline
    keeps_title = headline.startswith(f"{draft.title}.")
    keeps_date = order.scheduled_on not in (due, None) and not new_alarm
    return Draft(
        draft.text,
        title=None if keeps_title else draft.title,
        scheduled_on=None if keeps_date else draft.scheduled_on,
        urgent=new_alarm,
    )


def cancellation(cause: str, today: date) -> Draft:
    return Draft(f"{_START}Nothing now. Cancelled on {today}, as {cause}.\n{_END}", cancelled=True)


def cancelled_on(order: Order) -> date | None:
    """None unless it was a pass that cancelled it."""
    found = _CANCELLED.search(order.text)
    return date.fromisoformat(found[1]) if found else None


def part_on(order: Order) -> Record:
    """Empty for a whole machine, and where a person has erased the advice."""
    found = _PART.search(order.text)
    names = [name and _one_line(name) for name in found.groups()] if found else []
    return dict(zip(_PART_LINES.values(), names, strict=False))


def with_advice(description: str, advice: str, paragraph: str) -> str:
    """`advice` in place of the last, or else first, as a `paragraph` with `{}` for it."""
    replaced, found = BLOCK.subn(lambda _: advice, description)
    return replaced if found else paragraph.format(advice) + description


def _headline(job: Record) -> str:
    remarks = {
        "The machine is in alarm.": job["alarm"],
        "It is overdue.": job["overdue"] and not job["alarm"],
        "A failure is a risk to safety.": job["consequence"] == "safety",
        "A failure is a risk to the environment.": job["consequence"] == "environmental",
    }
    return " ".join([f"{title_of(job)}.", *filter(remarks.get, remarks)])


def _due(job: Record) -> date | None:
    return date.fromisoformat(job["due_at"][:10]) if job["due_at"] else None


def _has_moved(before: date | None, now: date | None, today: date) -> bool:
    if before is None or now is None:
        return before != now
    if before <= now == today:  # work that is due at once is dated anew each day
        return False
    return abs((now - before).days) > max(1, _DATE_SHIFT_SHARE * abs((now - today).days))


def _one_line(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text).strip()
