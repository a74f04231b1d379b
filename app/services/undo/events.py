"""Taking back what an import did to events."""

from sqlalchemy import text
from sqlalchemy.orm import Session

_STEPS = (
    # Where a later import replaced this one's version, it now replaced the version before.
    """
    UPDATE event_revisions later SET before = own.before, before_import_id = own.before_import_id
    FROM event_revisions own
    WHERE later.before_import_id = :id AND own.import_id = :id AND own.event_id = later.event_id
    """,
    # Where there was no version before, the later import now counts as having added the event.
    "DELETE FROM event_revisions WHERE before_import_id = :id",
    # An event that was written or deleted since stays as it is.
    """
    DELETE FROM event_revisions
    WHERE import_id = :id AND NOT withdrawn
    AND (SELECT import_id FROM events WHERE id = event_id) IS DISTINCT FROM :id
    """,
    "DELETE FROM events WHERE import_id = :id",
    # The conflict is a withdrawn order that has been stored again.
    """
    INSERT INTO events
    SELECT version.* FROM event_revisions, jsonb_populate_record(
        NULL::events, before || jsonb_build_object('import_id', before_import_id)
    ) AS version
    WHERE event_revisions.import_id = :id
    ON CONFLICT DO NOTHING
    """,
    "DELETE FROM event_revisions WHERE import_id = :id",
)


def undo_events(session: Session, import_id: int) -> None:
    for step in _STEPS:
        session.execute(text(step), {"id": import_id})
