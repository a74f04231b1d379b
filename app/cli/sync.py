"""`wearout sync`."""

import os
from collections import defaultdict
from collections.abc import Mapping
from contextlib import closing
from datetime import UTC, datetime
from typing import Annotated

import typer

from app.cli.terminal import plain
from app.errors import SetupError
from app.wording import counted

cli = typer.Typer(help="Keep a CMMS and a running Wearout in step.", no_args_is_help=True)


def _instant(text: str) -> datetime:
    try:
        instant = datetime.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter("Give a date such as 2026-03-01.") from None
    return instant if instant.tzinfo else instant.replace(tzinfo=UTC)


@cli.command()
def odoo(
    url: Annotated[str, typer.Option(help="Odoo's address.")],
    database: Annotated[str, typer.Option(help="Odoo's database.")],
    server: Annotated[str, typer.Option(help="Wearout's address.")] = "http://127.0.0.1:8000",
    as_of: Annotated[
        datetime | None,
        typer.Option(parser=_instant, metavar="DATE", help="The plan's date, if it is not now."),
    ] = None,
    raise_due: Annotated[
        bool, typer.Option("--raise-due", help="Accept and raise every undecided job that is due.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be done, and change nothing.")
    ] = False,
    allow_deletions: Annotated[
        bool, typer.Option("--allow-deletions", help="Go on although many records have vanished.")
    ] = False,
    timeout: Annotated[
        float, typer.Option(min=0.1, max=86_400, help="Seconds to wait for each answer.")
    ] = 300,
) -> None:
    """Make one pass: bring Odoo's records over, and raise a request for each accepted job.

    Set WEAROUT_ODOO_KEY to an API key of Odoo. Before Odoo 19 it may be a password, and
    WEAROUT_ODOO_USER gives the login. Set WEAROUT_API_KEY if Wearout has keys.
    """
    # Here, so that the other commands do not wait for the HTTP client to load.
    from app.sync.odoo import Odoo
    from app.sync.one_pass import Options, sync
    from app.sync.remote import Remote
    from app.sync.snapshot import Report
    from app.sync.wearout import Wearout

    key, login, own_key = (
        os.environ.get(f"WEAROUT_{name}", "").strip()
        for name in ("ODOO_KEY", "ODOO_USER", "API_KEY")
    )
    if not key:
        raise SetupError("bad_key", "Set WEAROUT_ODOO_KEY to an API key of Odoo.")
    report = Report(lambda line: print(plain(line), flush=True), dry_run)
    with (
        closing(Remote("Wearout", server, own_key, timeout)) as ours,
        closing(Remote("Odoo", url, key, timeout)) as theirs,
    ):
        options = Options(as_of, raise_due, allow_deletions)
        sync(Wearout(ours, dry_run), Odoo(theirs, database, login), options, report)
    print(_summary(report.counts, dry_run))
    if report.refusals:
        raise SetupError("refused", f"Odoo refused {counted(report.refusals, 'write')}.")


def _summary(counts: Mapping[tuple[str, str], int], dry_run: bool) -> str:
    changes = defaultdict(list)
    for (noun, change), count in counts.items():
        changes[noun].append(f"{count:,} {change}")
    said = " ".join(f"{noun.capitalize()}s: {', '.join(each)}." for noun, each in changes.items())
    return ("Dry run, so nothing was changed. " * dry_run) + (said or "Both sides agree.")
