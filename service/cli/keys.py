"""`railcadence keys`. Each command imports what it needs only when it runs, so that --help is quick."""

import re
import time
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from service.cli.options import DataDir

if TYPE_CHECKING:
    from service.context import Context
    from store.database import Database

keys_app = typer.Typer(help="Make, list and revoke access keys.", no_args_is_help=True)

KeyName = Annotated[str, typer.Argument(metavar="NAME", help="The key's user. Records show this name as their author.")]

_KEY_NAME = re.compile(r"\w([\w.@ -]{0,98}\w)?")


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
    from scenarios.core.faults import quoted
    from service.access.tokens import digest_of, new_token
    from service.cli.setup import stop
    from store import keys, networks

    held_to, key = sorted(set(network or ())), new_token("key")
    if not _KEY_NAME.fullmatch(name):
        stop(f"{quoted(name)} cannot name a key. Use up to 100 letters and digits, with . @ _ - or spaces inside.")
    if misnamed := [each for each in held_to if not re.fullmatch(keys.NETWORK_NAME, each)]:
        stop(f"{quoted(misnamed[0])} cannot name a network. Give one --network for each.")
    if held_to and scope == "admin":
        stop("An admin key sees everything, so it cannot be restricted to networks. Use --scope write.")
    with closing(_opened(data_dir)) as database, database.write() as connection:
        earlier = keys.every(connection)
        if name in {each.name for each in earlier}:
            stop(f"There is already a key {quoted(name)}. Even a revoked key keeps its name, so choose another.")
        keys.add(connection, name, digest=digest_of(key), scope=scope, held_to=held_to)
        unknown = [each for each in held_to if networks.by_name(connection, each) is None]
    print(f"Made the key {quoted(name)}, with the scope {scope}, for {', '.join(held_to) or 'all networks'}.")
    if unknown:
        print(f"No network is named {' or '.join(unknown)} yet.")
    if not earlier:
        print("It is the first, so from now on every caller needs a key.")
    print("Keep it safe. It is not stored, and cannot be shown again:", key, sep="\n", flush=True)
    if not earlier:
        _wait_for_key_caches()


@keys_app.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """List the keys, including revoked ones."""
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
            _minute(key.created_at),
            "in force" if key.revoked_at is None else f"revoked {_minute(key.revoked_at)}",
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
    from service.cli.setup import stop
    from store import keys

    with closing(_opened(data_dir)) as database, database.write() as connection:
        known = keys.every(connection)
        if name not in {key.name for key in known}:
            stop("No key has that name. `railcadence keys list` shows them.")  # not echoed: it may be the secret itself
        keys.revoke(connection, name)
    _wait_for_key_caches()
    print(f"The key {quoted(name)} is revoked.")
    if all(key.revoked_at is not None or key.name == name for key in known):
        print("Every key is now revoked, so the service refuses all callers until you make another.")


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


def _minute(timestamp: float) -> str:
    return f"{datetime.fromtimestamp(timestamp, UTC):%Y-%m-%d %H:%M}"
