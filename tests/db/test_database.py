import time

from sqlalchemy import func, select

from app.db.database import make_engine


def test_a_connection_that_died_while_idle_is_replaced_unnoticed(engine):
    idle = make_engine(engine.url)
    with idle.connect() as connection:
        backend = connection.scalar(select(func.pg_backend_pid()))
    with engine.connect() as connection:
        assert connection.scalar(select(func.pg_terminate_backend(backend, 60_000)))
    time.sleep(0.2)
    with idle.connect() as connection:
        assert connection.scalar(select(func.pg_backend_pid())) != backend
    idle.dispose()
