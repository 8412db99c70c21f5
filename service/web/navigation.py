"""The menu: pages in groups, by when a user needs them. A page's `section` is the label of its link."""

from typing import NamedTuple


class MenuLink(NamedTuple):
    label: str
    address: str
    is_current: bool


# "~" stands for the network's address. Without a network, the address leads to the one that was opened last.
_GROUPS = {
    "Today": {
        "Network": "~",
        "Record work": "~/record-work",
        "Restrictions": "~/restrictions",
        "Map": "~/map",
        "Cars": "~/itinerary",
    },
    "The year": {
        "Schedule": "~/schedule",
        "Budget": "~/budget",
        "Renewal": "~/renewal",
        "Traffic": "~/what-if",
        "Vendors": "~/scorecard",
        "Report": "~/report",
    },
    "Records": {"Import": "~/import", "Packet": "~/packet", "Settings": "~/settings"},
    "Tools": {"Calculators": "/calculators", "Jobs": "/jobs"},
    "Help": {"Glossary": "/glossary", "Validation": "/validation"},
}
NETWORK_PAGES = [page[1:] for pages in _GROUPS.values() for page in pages.values() if page.startswith("~/")]


def menu_of(section: str, home: str) -> tuple[list[MenuLink], list[MenuLink]]:
    """A link to the first page of each group, and the links of the group that holds `section`."""

    def link(label: str, address: str, *, is_current: bool) -> MenuLink:
        return MenuLink(label, address.replace("~", home, 1) or "/", is_current)

    groups = [link(name, next(iter(pages.values())), is_current=section in pages) for name, pages in _GROUPS.items()]
    own = next((pages for pages in _GROUPS.values() if section in pages), {})
    return groups, [link(label, address, is_current=label == section) for label, address in own.items()]
