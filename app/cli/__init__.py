"""The `wearout` command."""

import sys

import typer
from sqlalchemy.exc import DBAPIError

from app.cli import data, keys, serve
from app.errors import WearoutError

cli = typer.Typer(
    help="Reliability-centred maintenance: what to do to each machine, when, and why.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (serve.serve, serve.worker, data.migrate, data.backup, data.restore):
    cli.command()(command)
cli.add_typer(keys.cli, name="keys")


def main() -> None:
    try:
        cli(prog_name="wearout")
    except WearoutError as error:
        sys.exit(f"wearout: {error.detail}")
    except DBAPIError as error:
        sys.exit(f"wearout: The database cannot be used. Check WEAROUT_DATABASE_URL.\n{error.orig}")
