"""Keeps a transaction from harming others: by idling, or by leaving stale statistics behind."""

from psycopg.pq import TransactionStatus
from sqlalchemy import text
from sqlalchemy.orm import Session

_HOLDS_NOTHING = text("""
    SELECT pg_current_xact_id_if_assigned() IS NULL
        AND NOT EXISTS (SELECT FROM pg_cursors WHERE name <> '')
        AND NOT EXISTS (
            SELECT FROM pg_locks WHERE pid = pg_backend_pid() AND mode <> 'AccessShareLock'
                AND locktype <> 'virtualxid'
        )
""")
# Tables that this transaction has changed by a fifth, and by enough rows to spoil a plan.
_MUCH_CHANGED = text("""
    SELECT string_agg(oid::regclass::text, ', ' ORDER BY oid) FROM pg_class
    WHERE relkind = 'r' AND relnamespace = (
            SELECT oid FROM pg_namespace WHERE nspname = current_schema()
        )
        AND pg_stat_get_xact_tuples_inserted(oid) + pg_stat_get_xact_tuples_updated(oid)
            + pg_stat_get_xact_tuples_deleted(oid) > greatest(200, reltuples / 5)
""")


def pause_transaction(session: Session) -> None:
    """Call it before long computing. It ends a transaction that has only read.

    One that has written or locked anything goes on, so all or nothing still holds. The session
    keeps its connection and its objects, and its next statement begins a new transaction.
    """
    if not session.in_transaction() or session.in_nested_transaction():
        return
    connection = session.connection()
    driver = connection.connection.driver_connection
    assert driver is not None
    between_statements = driver.info.transaction_status == TransactionStatus.INTRANS
    if between_statements and connection.scalar(_HOLDS_NOTHING):
        driver.commit()


def refresh_statistics(session: Session) -> None:
    """Call it before committing, so that a large write and its statistics appear together.

    Postgres would take a minute or more to notice, and meanwhile plan for tables that are empty.
    """
    session.flush()
    if tables := session.scalar(_MUCH_CHANGED):
        session.connection().exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {tables}")
