"""Runs migrations on the service's connection or, under the alembic command, on its own."""

from alembic import context
from sqlalchemy import Connection

from app.db.database import open_database
from app.db.schema import is_own_object, load_metadata
from app.settings import Settings


def run_on(connection: Connection) -> None:
    context.configure(connection, target_metadata=load_metadata(), include_name=is_own_object)
    with context.begin_transaction():
        context.run_migrations()


if "connection" in context.config.attributes:
    run_on(context.config.attributes["connection"])
else:
    with open_database(Settings()) as engine, engine.begin() as own_connection:
        run_on(own_connection)
