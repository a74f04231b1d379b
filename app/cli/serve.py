"""The commands that keep running: `wearout serve` and `wearout worker`."""

import gc
import socket
import sys
from contextlib import ExitStack
from typing import Annotated

import typer
from sqlalchemy import Engine

from app.cli.common import DataDir, migrated_database, start_command
from app.cli.supervisor import follow_supervisor, supervised_worker
from app.db.database import new_session
from app.db.embedded import default_data_dir
from app.errors import SetupError
from app.services.keys import load_keyring


def serve(
    host: Annotated[str, typer.Option(help="Any but loopback needs a key.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    data_dir: DataDir = None,
    demo: Annotated[bool, typer.Option("--demo", help="Load a simulated plant.")] = False,
    no_worker: Annotated[bool, typer.Option("--no-worker", help="Run no jobs here.")] = False,
    root_path: Annotated[
        str | None, typer.Option(help="The path under which a proxy offers it, such as /wearout.")
    ] = None,
) -> None:
    """Serve the API, the dashboard and /docs."""
    # Imported here so that the other commands start quickly.
    from app.api.access import is_loopback
    from app.api.application import create_app
    from app.cli.demo import running_demo
    from app.cli.server import Server

    settings = start_command(data_dir, root_path)
    settings.data_dir = settings.data_dir or default_data_dir(demo)
    public = not is_loopback(host)
    with ExitStack() as last, ExitStack() as stack:
        engine = stack.enter_context(migrated_database(settings))
        if public and not settings.api_key:
            _require_stored_key(engine, host)
        listener = stack.enter_context(_bind(host, port))
        if demo:
            stack.enter_context(running_demo(engine, has_worker=not no_worker))
        stop_worker = None if no_worker else stack.enter_context(supervised_worker(engine))
        server = Server(create_app(engine, settings, public), stop_worker)
        last.callback(server.abandon_threads)
        listener.listen()
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        address += settings.root_path
        print(f"Dashboard: {address}/\nAPI:       {address}/docs", flush=True)
        _favour_short_requests()
        server.run(sockets=[listener])


def worker(
    data_dir: DataDir = None,
    supervised: Annotated[bool, typer.Option("--supervised", hidden=True)] = False,
) -> None:
    """Run background jobs. Any number of workers can share a database."""
    from app.jobs.worker import run_worker

    settings = start_command(data_dir)
    settings.wait_seconds = settings.request_seconds  # no client is waiting for a job's locks
    if supervised:
        follow_supervisor()
    with migrated_database(settings) as engine:
        run_worker(engine)


def _favour_short_requests() -> None:
    """Keep a long import, in its thread, from holding up the event loop."""
    gc.collect()  # what is frozen is never freed
    gc.freeze()  # a full collection over the loaded libraries stops every thread for 100 ms
    sys.setswitchinterval(0.001)


def _require_stored_key(engine: Engine, host: str) -> None:
    with new_session(engine) as session:
        if not load_keyring(session).roles_by_digest:
            raise SetupError(
                "key_required",
                f"Listening on {host} would open the data to other machines. First set "
                "WEAROUT_API_KEY, or run: wearout keys create NAME --role admin",
            )


def _bind(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise SetupError(
            "cannot_listen",
            f"Cannot listen on {host} port {port}: {error.strerror}. Choose another with --port.",
        ) from error
    return listener
