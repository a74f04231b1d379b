"""Fixtures on a real, embedded Postgres."""

import functools
import gc
import itertools
from contextlib import ExitStack

import hypothesis
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import create_engine, inspect, text

from app.api.application import create_app
from app.db.database import make_engine, new_session
from app.db.embedded import embedded_postgres
from app.db.schema import migrate
from app.demo import load_demo
from app.jobs.worker import drain_queue
from app.settings import Settings
from benchmarks import harness
from tests.processes import Service, scratch_folder

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[hypothesis.HealthCheck.too_slow],
)
hypothesis.settings.load_profile("seeded")

SLOW_FOLDERS = {"cli", "contract", "faults", "web"}


def pytest_collection_modifyitems(items):
    """Slow files start first, so that no process is left working alone at the end."""
    items.sort(key=lambda item: item.path.parent.name not in SLOW_FOLDERS)


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks the imported libraries again


@pytest.fixture(scope="session")
def new_database():
    """Makes a database, without tables or as a copy of another, and gives its URL."""
    numbers = itertools.count()
    with scratch_folder() as folder, embedded_postgres(folder) as url:
        server = create_engine(url, isolation_level="AUTOCOMMIT")

        def create(copy_of=None, options=""):
            name = f"test_{next(numbers)}"
            with server.connect() as connection:
                template = copy_of.database if copy_of else "template0"
                connection.execute(text(f"CREATE DATABASE {name} TEMPLATE {template} {options}"))
            return url.set(database=name)

        yield create
        server.dispose()


@pytest.fixture(scope="session")
def _migrated_engine(new_database):
    engine = make_engine(new_database())
    migrate(engine)
    yield engine
    engine.dispose()


@pytest.fixture
def engine(_migrated_engine):
    """An empty, migrated database, whose ids start at 1."""
    with _migrated_engine.begin() as connection:
        connection.execute(text("SET LOCAL session_replication_role = replica"))  # in any order
        for table in set(inspect(connection).get_table_names()) - {"alembic_version"}:
            connection.execute(text(f'DELETE FROM "{table}"'))
        connection.execute(text("SELECT setval(seqrelid, seqstart, false) FROM pg_sequence"))
    return _migrated_engine


@pytest.fixture
def session(engine):
    with new_session(engine) as session:
        yield session


@pytest.fixture(scope="session")
def _client(_migrated_engine):
    app = create_app(_migrated_engine, Settings(api_key=None, cors_origins=[]))
    with TestClient(app, base_url="http://127.0.0.1") as client:
        yield client


@pytest.fixture
def client(engine, _client):
    return _client


@pytest.fixture(scope="session")
def new_demo_database(new_database):
    """Makes a database that holds the demo plant with its models trained, and gives its URL."""
    original = make_engine(new_database())
    migrate(original)
    with new_session(original) as session, session.begin():
        load_demo(session)
    drain_queue(original)
    original.dispose()
    return lambda: new_database(copy_of=original.url)


@pytest.fixture(scope="module")
def demo_service(new_demo_database):
    """`wearout serve` on the demo plant, shared by a file's tests."""
    with Service("serve", database=new_demo_database()) as service:
        yield service


@pytest.fixture(scope="session")
def _running_service(_migrated_engine):
    """Starts one `wearout serve` for each choice of settings."""
    with ExitStack() as stack:
        yield functools.cache(
            lambda **settings: stack.enter_context(
                Service("serve", "--no-worker", database=_migrated_engine.url, **settings)
            )
        )


@pytest.fixture
def service(engine, _running_service):
    """`wearout serve` on the empty database, without a worker."""
    return _running_service()


@pytest.fixture
def locked_service(engine, _running_service):
    """The same, with the key "open-sesame"."""
    return _running_service(WEAROUT_API_KEY="open-sesame")


@pytest.fixture
def impatient_service(engine, _running_service):
    """The same, where a request may wait for one second and work for four."""
    return _running_service(WEAROUT_WAIT_SECONDS="1", WEAROUT_REQUEST_SECONDS="4")


@pytest.fixture
def run_jobs(engine):
    """Call it to work the queue until it is empty."""
    return lambda: drain_queue(engine)


@pytest.fixture
def serve(folder):
    """Starts `wearout serve` with these options; see `Service`. It stops before `folder` goes."""
    with ExitStack() as stack:
        yield lambda *options, **settings: stack.enter_context(
            Service("serve", *options, **settings)
        )


@pytest.fixture
def folder():
    """A temporary folder that can hold a data folder."""
    with scratch_folder() as path:
        yield path


@pytest.fixture(scope="session")
def shared_data():
    return harness.shared_data() or pytest.skip(
        "The public data sets are not there; set WEAROUT_SHARED_DATA to their folder."
    )
