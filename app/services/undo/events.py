"""Taking back what an import did to events.

An order's versions form a chain: each revision holds the version that its import replaced, and
names the import that wrote that one. Undoing an import takes its link out, wherever it lies.
A revision whose `before` holds only the order's number says that the order is not to be stored.
"""

from sqlalchemy import text
from sqlalchemy.orm import Session

from app.db.tables.events import Event
from app.services.events.removed import note_removal

_STEPS = (
    # An order that was withdrawn and came back has a new id, so it is found by machine and number.
    # The import that brought it back, or withdrew it again, now replaced the version before.
    """
    WITH returned AS (
        SELECT DISTINCT ON (own.event_id)
            own.*, next.event_id AS new_id, next.written_by, next.revised_by, next.is_absent
        FROM event_revisions own JOIN (
            SELECT event_id, equipment_id, before ->> 'external_id' AS number,
                before_import_id AS written_by, import_id AS revised_by,
                NOT before ? 'kind' AS is_absent
            FROM event_revisions WHERE import_id > :id
            UNION ALL
            SELECT id, equipment_id, external_id, import_id, NULL, false FROM events
        ) AS next
            ON (next.equipment_id, next.number) = (own.equipment_id, own.before ->> 'external_id')
        WHERE own.import_id = :id AND own.withdrawn
        ORDER BY own.event_id, next.revised_by NULLS LAST
    ), handed_on AS (
        INSERT INTO event_revisions
            (import_id, event_id, equipment_id, withdrawn, before, before_import_id)
        SELECT DISTINCT ON (new_id) CASE WHEN is_absent THEN revised_by ELSE written_by END,
            new_id, equipment_id, is_absent, before, before_import_id
        FROM returned WHERE before ? 'kind' AND (is_absent OR written_by > :id)
        ON CONFLICT (import_id, event_id) DO UPDATE
        SET before = excluded.before, before_import_id = excluded.before_import_id
        WHERE NOT event_revisions.before ? 'kind'
    ), renumbered AS (
        UPDATE event_revisions earlier SET event_id = new_id FROM returned
        WHERE earlier.event_id = returned.event_id AND earlier.import_id < :id AND NOT EXISTS (
            SELECT FROM event_revisions WHERE import_id = earlier.import_id AND event_id = new_id
        )
    )
    DELETE FROM event_revisions own USING returned
    WHERE own.import_id = :id AND own.event_id = returned.event_id
    """,
    # Where a later import replaced this one's version, it now replaced the version before.
    """
    UPDATE event_revisions later SET before = own.before, before_import_id = own.before_import_id
    FROM event_revisions own
    WHERE later.before_import_id = :id AND own.import_id = :id AND own.event_id = later.event_id
    """,
    # Where there was no version before, a later withdrawal still holds,
    """
    UPDATE event_revisions
    SET before = jsonb_build_object('external_id', before -> 'external_id'), before_import_id = NULL
    WHERE before_import_id = :id AND withdrawn
    """,
    # and any other later import now counts as having added the event.
    "DELETE FROM event_revisions WHERE before_import_id = :id",
    # An event that was written or deleted since stays as it is.
    """
    DELETE FROM event_revisions
    WHERE import_id = :id AND NOT withdrawn
    AND (SELECT import_id FROM events WHERE id = event_id) IS DISTINCT FROM :id
    """,
    "DELETE FROM events WHERE import_id = :id",
    # The conflict is an order that has been moved here, or merged.
    """
    INSERT INTO events
    SELECT version.* FROM event_revisions, jsonb_populate_record(
        NULL::events,
        before || jsonb_build_object(
            'id', event_id, 'equipment_id', equipment_id, 'import_id', before_import_id
        )
    ) AS version
    WHERE event_revisions.import_id = :id AND before ? 'kind'
    ON CONFLICT DO NOTHING
    """,
    "DELETE FROM event_revisions WHERE import_id = :id",
    """
    UPDATE decisions SET cancelled_by = array_remove(cancelled_by, CAST(:id AS bigint))
    WHERE CAST(:id AS bigint) = ANY(cancelled_by)
    """,
)


def undo_events(session: Session, import_id: int) -> None:
    note_removal(session, Event.import_id == import_id)
    for step in _STEPS:
        session.execute(text(step), {"id": import_id})
