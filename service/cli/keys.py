"""`railcadence keys`. Each command imports what it needs only when it runs, so that --help is quick."""

import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from service.cli.options import DataDir

if TYPE_CHECKING:
    from service.context import Context
    from store.database import Database

keys_app = typer.Typer(help="Make, list and revoke access keys.", no_args_is_help=True)

KeyName = Annotated[str, typer.Argument(metavar="NAME", help="The key's user. Records show this name as their author.")]


@keys_app.command()
def create(
    name: KeyName,
    scope: Annotated[Literal["read", "run", "write", "admin"], typer.Option(help="Each includes those before it.")],
    network: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Restrict the key to this network. May be repeated.", show_default="all"),
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Make a key, and print it once, as the last line. Once any key exists, every caller needs one."""
    from scenarios.core.faults import InputError, quoted
    from service.access.key_making import make_key
    from service.cli.setup import stop
    from service.networks.errors import ConflictError

    try:
        with closing(_opened(data_dir)) as database, database.write() as connection:
            made = make_key(connection, name, scope, network or ())
    except InputError as error:
        pointer, cause = error.faults[0]
        is_misnamed = pointer == "/networks" and not isinstance(error, ConflictError)
        stop(f"{cause} Give one --network for each." if is_misnamed else cause)
    held_to = ", ".join(sorted(made.key.networks or ["all networks"]))
    print(f"Made the key {quoted(name)}, with the scope {scope}, for {held_to}.")
    if made.unknown_networks:
        print(f"No network is named {' or '.join(made.unknown_networks)} yet.")
    if made.is_first:
        print("It is the first, so from now on every caller needs a key.")
    print("Keep it safe. It is not stored, and cannot be shown again:", made.token, sep="\n", flush=True)
    if made.is_first:
        _wait_for_key_caches()


@keys_app.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """List the keys, including revoked ones."""
    from service.timestamps import utc_minute
    from store import keys

    with closing(_opened(data_dir)) as database, database.read() as connection:
        known = keys.every(connection)
    if not known:
        print("There are no keys. `railcadence keys create` makes one.")
        return
    rows = [("name", "scope", "networks", "made (UTC)", "status")] + [
        (
            key.name,
            key.scope,
            ",".join(sorted(key.networks or ["(all)"])),
            utc_minute(key.created_at),
            "in force" if key.revoked_at is None else f"revoked {utc_minute(key.revoked_at)} UTC",
        )
        for key in known
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


@keys_app.command()
def revoke(name: KeyName, data_dir: DataDir = None) -> None:
    """Revoke a key permanently, with its browser sessions and calendar feeds. Its jobs and records are kept."""
    from scenarios.core.faults import quoted
    from service.access.key_making import is_last_admin, key_named
    from service.cli.setup import stop
    from service.networks.errors import NotStoredError
    from store import keys

    with closing(_opened(data_dir)) as database, database.write() as connection:
        known = keys.every(connection)
        try:
            keys.revoke(connection, key_named(known, name).name)
        except NotStoredError as error:
            stop(str(error))
    _wait_for_key_caches()
    print(f"The key {quoted(name)} is revoked.")
    if all(key.revoked_at is not None or key.name == name for key in known):
        print("Every key is now revoked, so the service refuses all callers until you make another.")
    elif is_last_admin(known, name):
        print("It was the last admin key, so only `railcadence keys create` can now make keys.")


def access_notice(context: "Context") -> str | None:
    """The message that `serve` prints if callers need a key, or None if they do not."""
    from store import keys

    with context.database.read() as connection:
        known = keys.every(connection)
    if any(key.revoked_at is None for key in known):
        return 'Callers need a key: sign in with one, or send "Authorization: Bearer KEY".'
    if known or not context.on_loopback:
        return "Callers need a key, and there is no valid one. Make one: railcadence keys create NAME --scope admin"
    return None


def _opened(data_dir: Path | None) -> "Database":
    from service.cli.database import open_upgraded
    from service.cli.setup import load_settings

    return open_upgraded(load_settings(data_dir=data_dir))[0]


def _wait_for_key_caches() -> None:
    """Wait for the servers' key caches to expire, so that the change applies everywhere when the command exits."""
    from service.access.tokens import FRESH_SECONDS

    time.sleep(FRESH_SECONDS)
