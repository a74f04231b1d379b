import pytest

from app.methods.history.records import Job
from app.methods.text.jobs import read_order
from app.methods.text.reader import Reader


@pytest.mark.parametrize(
    ("component", "text", "job"),
    [
        ("Engine", "C/O LH ENG", Job.REPLACED),
        ("engine", "Engine failure - change out", Job.REPLACED),
        ("engine", "Replace engine due to metal in oil", Job.REPLACED),
        ("engine", "Engine replaced under warranty", Job.REPLACED),
        ("boom cylinder", "Replace cylinder boom - left", Job.REPLACED),
        ("Getriebe", "Getriebe tauschen", Job.REPLACED),
        ("bomba de agua", "Cambio de bomba de agua", Job.REPLACED),
        ("hose", "Replace boom hose", Job.PERHAPS_REPLACED),
        ("engine", "Engine seized", Job.DESTROYED),
        ("engine", "Engine failed to start", Job.TROUBLED),
        ("engine", "Engine oil leak", Job.TROUBLED),
        ("belt", "Check belt and replace if worn", Job.TROUBLED),
        ("engine", "Replace engine temp sender", Job.MINOR),
        ("engine", "Replace fan belt rh engine", Job.MINOR),
        ("engine", "Latch broken on engine door", Job.MINOR),
        ("final drive", "Change out both final drive oils", Job.MINOR),
        ("moteur", "Remplacer filtre du moteur", Job.MINOR),
        ("compressor", "Filter replacement related to compressor", Job.MINOR),
        ("hose", "Hose perforated, replace", Job.UNREAD),
        ("Schlauch", "Schlauch undicht", Job.UNREAD),
        ("#1", "Replace pump", Job.MINOR),
    ],
)
def test_a_changeout_has_the_component_as_its_object(component, text, job):
    assert read_order(Reader(), component, text).job == job


def test_an_activity_speaks_only_without_a_text():
    assert read_order(Reader(), "engine", None, "Replace").job == Job.REPLACED
    assert read_order(Reader(), "engine", "Replace engine belt", "Replace").job == Job.MINOR


def test_a_fault_is_not_planned_whatever_raised_its_order():
    def is_planned(text, on_routine=False):
        return read_order(Reader(), "pump", text, on_routine=on_routine).planned

    assert is_planned("Scheduled pump changeout") and is_planned("Replace pump", True)
    assert not is_planned("Unscheduled pump changeout")
    assert not is_planned("Replace leaking pump", True)
