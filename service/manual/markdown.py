"""Tables and anchors in GitHub's Markdown."""

import re
from collections.abc import Sequence

from scenarios.core.declarations import Table


def table(given: Table) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"

    return "\n".join([line(given.columns), "|" + "---|" * len(given.columns), *map(line, given.rows)])


def anchor(heading: str) -> str:
    return "#" + re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
