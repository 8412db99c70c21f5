"""Values as the pages print them."""

MISSING = "\N{EN DASH}"


def number(value: float | None, decimals: int = 0) -> str:
    return MISSING if value is None else f"{value:,.{decimals}f}"


def words(code: str | None) -> str:
    """`due_soon` as "Due soon"."""
    return MISSING if not code else code[0].upper() + code[1:].replace("_", " ")


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,.0f} {noun if round(count) == 1 else plural or noun + 's'}"
