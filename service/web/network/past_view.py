"""The past date, or the earlier plan, that a page's address asks for, and how the page's links keep it."""

import html
import re
from dataclasses import dataclass
from datetime import date
from urllib.parse import parse_qs, urlencode, urlsplit

from fastapi import HTTPException

from scenarios.core.faults import InputError, parse, quoted
from store.plans import PlanHeader
from workers.declarations import NetworkJobRequest

# By the first word after the network's name. Every other page of a network has a past.
_ONLY_OF_TODAY = {"record-work", "import", "settings", "feeds", "alerts", "manage", "reasons"}

# Templates escape all that they print, so only their own tags can match.
_LINK = re.compile(r'(<a\s(?![^>]*\bdata-leaves-the-date\b)[^>]*?\bhref=")([^"]*)')
_READING_FORM = re.compile(r'(<form\b(?![^>]*\bmethod="post")[^>]*>)(.*?</form>)', re.DOTALL)


@dataclass(frozen=True)
class PastView:
    day: date
    plan: PlanHeader | None = None  # if the address names one that is not in force

    @property
    def query(self) -> dict[str, str]:
        return {"plan": self.plan.id} if self.plan else {"as_of": str(self.day)}

    @property
    def in_words(self) -> str:
        source = f"plan {self.plan.id}" if self.plan else "the records as they stand now, dated up to that day"
        return f"{self.day}, not today: from {source}"

    def kept_in_address(self, address: str, network_url: str) -> str:
        """The address with this view added, if it is of a network's page and chooses no date or plan of its own."""
        parts = urlsplit(address)
        is_a_page = parts.path.startswith("/networks/") or address.startswith("?")
        if not is_a_page or parse_qs(parts.query).keys() & {"as_of", "plan"}:
            return address
        is_its_own = f"{parts.path or network_url}/".startswith(f"{network_url}/")
        kept = urlencode(self.query if is_its_own else {"as_of": self.day})
        return parts._replace(query=f"{parts.query}&{kept}".removeprefix("&")).geturl()

    def kept_in_page(self, page: str, network_url: str) -> str:
        """The page with this view added to every link and to every form that only reads.

        Doing it to the finished page means that no template can forget it. A link that is meant to lead to another date
        has the attribute `data-leaves-the-date`.
        """
        [(name, value)] = self.query.items()
        hidden = f'<input type="hidden" name="{name}" value="{html.escape(value)}">'

        def link(found: re.Match[str]) -> str:
            return found[1] + html.escape(self.kept_in_address(html.unescape(found[2]), network_url))

        def form(found: re.Match[str]) -> str:
            return found[0] if re.search(' name="(as_of|plan)"', found[2]) else found[1] + hidden + found[2]

        return _READING_FORM.sub(form, _LINK.sub(link, page))


def has_a_past(path: str) -> bool:
    return not _ONLY_OF_TODAY.intersection(path.split("/")[3:4])


def day_asked_for(text: str, today: date) -> date:
    try:
        day = parse(NetworkJobRequest, {"as_of": text}).as_of or today
    except InputError as error:
        raise HTTPException(422, f"The page cannot be shown as of {quoted(text)}. {error.faults[0].message}") from None
    if day > today:
        raise HTTPException(
            422, f"{day} is in the future. Choose a date up to today, which is {today} on this network."
        )
    return day
