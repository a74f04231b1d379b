import os
import stat

import pytest
from sqlalchemy import NullPool, create_engine, text
from sqlalchemy.exc import OperationalError

from app.db.embedded import embedded_postgres
from app.errors import SetupError


def ask(url, statement):
    with create_engine(url, poolclass=NullPool).begin() as connection:
        result = connection.execute(text(statement))
        return result.scalar() if result.returns_rows else None


@pytest.mark.parametrize("name", ["plant data", "ü, 'x' " + "long" * 30], ids=["spaces", "long"])
def test_data_outlives_the_server_in_any_folder(folder, name):
    with embedded_postgres(folder / name) as url:
        ask(url, "CREATE TABLE kept AS SELECT upper('é') AS letter")
        assert ask(url, "SHOW listen_addresses") == ""
        assert ask(url, "SHOW fsync") == "on"
        assert stat.S_IMODE(os.lstat(url.query["host"]).st_mode) == 0o700
    with embedded_postgres(folder / name) as url:
        assert ask(url, "SELECT letter FROM kept") == "É"


def test_a_second_user_attaches_and_the_last_stops_the_server(folder):
    first = embedded_postgres(folder)
    started = ask(first.__enter__(), "SELECT pg_postmaster_start_time()")
    with embedded_postgres(folder) as url:
        first.__exit__(None, None, None)
        assert ask(url, "SELECT pg_postmaster_start_time()") == started
    with pytest.raises(OperationalError):
        ask(url, "SELECT 1")

    (folder / "postgres" / "PG_VERSION").write_text("16\n")
    with pytest.raises(SetupError, match="version 16"), embedded_postgres(folder):
        pass


@pytest.mark.skipif(os.geteuid() != 0, reason="Only root runs Postgres as another user.")
def test_as_root_a_closed_folder_is_named_and_left_closed(folder):
    home = folder / "home"
    home.mkdir(mode=0o700)
    with pytest.raises(SetupError, match=f"{home} is closed"), embedded_postgres(home / "data"):
        pass
    assert stat.S_IMODE(home.stat().st_mode) == 0o700
