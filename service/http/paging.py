"""Cursor pagination for lists."""

from collections.abc import Callable, Sequence
from typing import Annotated, TypeVar

from fastapi import Query
from pydantic import Field

Item = TypeVar("Item")

Limit = Annotated[int, Query(ge=1, le=1000, description="The largest number of items on one page")]
Cursor = Annotated[str | None, Query(pattern="^[0-9]{1,9}$", description="A page's `next_cursor`")]
NextCursor = Annotated[str | None, Field(description="Pass as `cursor` for the next page; null on the last")]


def paged(
    fetch: Callable[..., Sequence[Item]], limit: int, cursor_after: Callable[[Item], object]
) -> tuple[Sequence[Item], str | None]:
    """Return one page, and the cursor of the next page if there is one.

    `fetch` is asked for one item more than `limit`, which shows whether another page follows.
    """
    found = fetch(limit=limit + 1)
    return found[:limit], str(cursor_after(found[limit - 1])) if len(found) > limit else None
