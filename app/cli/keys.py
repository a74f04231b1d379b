"""`wearout keys`."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table
from sqlalchemy.orm import Session

from app.cli.common import DataDir, migrated_database, start_command
from app.db.database import new_session
from app.db.embedded import default_data_dir, has_database
from app.errors import SetupError
from app.services import keys
from app.services.keys import Role

cli = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)

Demo = Annotated[bool, typer.Option("--demo", help="The keys of `wearout serve --demo`.")]


@contextmanager
def _transaction(data_dir: Path | None, demo: bool) -> Iterator[Session]:
    settings = start_command(data_dir)
    if not settings.database_url:
        settings.data_dir = (settings.data_dir or default_data_dir(demo)).expanduser().absolute()
        _check_folder(settings.data_dir)
    with migrated_database(settings) as engine, new_session(engine) as session:
        yield session
        session.commit()


def _check_folder(folder: Path) -> None:
    """A key in the wrong database would leave the service open while it seems to be locked."""
    if has_database(folder):
        print(f"Using the database in {folder}.", file=sys.stderr)
        return
    # The demo's folder lies beside the default one, as the right one does beside a mistyped one.
    beside = sorted(lock.parent for lock in folder.parent.glob("*/users.lock"))
    if meant := next(filter(has_database, beside), None):
        raise SetupError(
            "no_database",
            f"There is no database in {folder}, but there is one in {meant}. Name that with "
            f"--data-dir, or first make a new one with: wearout migrate --data-dir '{folder}'",
        )
    print(
        f"Warning: there is no database in {folder}, so a new one is made. Its keys do not guard "
        "a service that runs on another --data-dir or on WEAROUT_DATABASE_URL.",
        file=sys.stderr,
    )


def _wait_for_running_services() -> None:
    """So that the change holds everywhere by the time the command ends."""
    time.sleep(keys.KEYRING_SECONDS)


@cli.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what will use the key.")],
    role: Annotated[Role, typer.Option(help="read includes analyses.")] = Role.READ,
    data_dir: DataDir = None,
    demo: Demo = False,
) -> None:
    """Print a new key, once. From then on every /v1 request needs a key."""
    with _transaction(data_dir, demo) as session:
        key = keys.create_key(session, name, role)
    _wait_for_running_services()
    print(key)


@cli.command("list")
def list_keys(data_dir: DataDir = None, demo: Demo = False) -> None:
    """Show the keys' names and roles."""
    table = Table("id", "name", "role", "created", "status", box=None)
    with _transaction(data_dir, demo) as session:
        for key in keys.list_keys(session):
            status = f"revoked {key.revoked_at:%Y-%m-%d}" if key.revoked_at else "active"
            table.add_row(str(key.id), key.name, key.role, f"{key.created_at:%Y-%m-%d}", status)
    Console(markup=False, emoji=False, width=200).print(table)


@cli.command()
def revoke(
    name: Annotated[str, typer.Argument(help="The key's name or id.")],
    data_dir: DataDir = None,
    demo: Demo = False,
) -> None:
    """Stop a key from working."""
    with _transaction(data_dir, demo) as session:
        key = keys.revoke_key(session, name)
    _wait_for_running_services()
    print(f"Revoked {key.name}.", file=sys.stderr)
