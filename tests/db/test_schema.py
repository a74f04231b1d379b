from concurrent.futures import ThreadPoolExecutor
from importlib import resources

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

from app.db.database import make_engine
from app.db.schema import is_own_object, load_metadata, migrate, migrate_to
from app.errors import SetupError
from tests.processes import wearout


def differences(connection):
    options = {"include_name": is_own_object}
    return compare_metadata(MigrationContext.configure(connection, opts=options), load_metadata())


def test_migrations_build_the_declared_tables(engine):
    with engine.connect() as connection:
        assert differences(connection) == []


def test_migrations_go_down_and_up_again(engine):
    with engine.connect() as connection:  # never committed
        migrate_to(connection, "0001")
        assert differences(connection) != []
        migrate_to(connection, "head")
        assert differences(connection) == []


def test_processes_may_migrate_at_the_same_time(new_database):
    url = new_database()
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda _: wearout("migrate", database=url), range(3)))
    assert [result.returncode for result in results] == [0, 0, 0], results


def test_a_newer_database_is_refused(new_database):
    engine = make_engine(new_database())
    migrate(engine)
    with engine.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(SetupError, match=r"newer Wearout .*9999"):
        migrate(engine)
    engine.dispose()


def test_the_queue_has_the_schema_that_stored_databases_have():
    """If this fails, Procrastinate was upgraded: apply its new SQL files in a new migration."""
    files = resources.files("procrastinate.sql").joinpath("migrations").iterdir()
    newest = max(file.name for file in files if file.name.endswith(".sql"))
    assert newest.startswith("03.04.00_50")
