"""The `wearout` command."""

import os
import sys
from importlib import metadata
from typing import Annotated

import typer
from sqlalchemy.exc import DBAPIError

from app.cli import data, keys, serve, sync
from app.cli.plan.command import plan
from app.cli.terminal import plain
from app.errors import WearoutError

cli = typer.Typer(
    help="Reliability-centred maintenance: what to do to each machine, when, and why.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (plan, serve.serve, serve.worker, data.migrate, data.backup, data.restore):
    cli.command()(command)
cli.add_typer(keys.cli, name="keys")
cli.add_typer(sync.cli, name="sync")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"wearout {metadata.version('wearout')}")
        raise typer.Exit


@cli.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and end.")
    ] = False,
) -> None:
    pass


def _use_one_thread_for_algebra() -> None:
    """Requests already run side by side, and on matrices this small more threads only spin.

    The libraries read these as numpy loads, so no command's module imports it at the top.
    """
    for name in ("OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")


def main() -> None:
    _use_one_thread_for_algebra()
    try:
        cli(prog_name="wearout")
    except WearoutError as error:
        sys.exit("wearout: " + "\n".join(map(plain, error.detail.split("\n"))))
    except DBAPIError as error:
        sys.exit(f"wearout: The database cannot be used. Check WEAROUT_DATABASE_URL.\n{error.orig}")
