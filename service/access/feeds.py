"""Calendar feeds.

A calendar program cannot send an Authorization header. So each feed has a token in its address, which gives access to
one network's calendar and nothing else.
"""

from typing import Annotated

from pydantic import BaseModel, Field

from scenarios.core.faults import InputError, quoted
from scenarios.core.messages import Message
from service.access.grants import Grant
from service.access.tokens import digest_of, new_token
from service.context import Context
from service.networks.errors import NotStoredError, network_named
from service.timestamps import Timestamp
from store import keys

_LONGEST_LABEL = 200

Label = Annotated[str, Field(max_length=_LONGEST_LABEL)]


class Feed(BaseModel):
    id: str
    label: str | None
    key_name: str | None = Field(description="The key that made it. Revoking that key also ends the feed")
    created_at: Timestamp


class NewFeed(Feed):
    path: str = Field(description="Append this to the service's address, and subscribe to it. It is shown only once")


def create_feed(context: Context, grant: Grant, network_name: str, label: str | None = None) -> NewFeed:
    if label and (len(label) > _LONGEST_LABEL or not label.isprintable()):
        raise InputError("/label", f"Must be one line of at most {_LONGEST_LABEL} characters.")
    token = new_token("feed")
    with context.database.write() as connection:
        network = network_named(connection, network_name)
        feed = keys.add_feed(connection, network.number, digest=digest_of(token), key_name=grant.key_name, label=label)
    return NewFeed(**vars(feed), path=f"/v1/networks/{network.name}/calendar.ics?token={token}")


def list_feeds(context: Context, grant: Grant, network_name: str) -> list[Feed]:
    """List the feeds that the caller's key made. An `admin` key sees every feed of the network."""
    with context.database.read() as connection:
        feeds = keys.feeds_of(connection, network_named(connection, network_name).number)
    return [Feed(**vars(feed)) for feed in feeds if grant.may("admin") or feed.key_name == grant.key_name]


def revoke_feed(context: Context, grant: Grant, network_name: str, feed_id: str) -> None:
    if feed_id not in {feed.id for feed in list_feeds(context, grant, network_name)}:
        advice = Message("{api: A GET of the network's /feeds lists them.}")
        raise NotStoredError(f"There is no feed {quoted(feed_id)}." + advice)
    with context.database.write() as connection:
        keys.remove_feed(connection, feed_id)
