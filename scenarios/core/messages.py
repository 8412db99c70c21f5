"""Text for users that holds the names of fields and options as data.

The API and the command line call a field `rail_age_mgt`, and a page calls it "Rail age (MGT)". So any error, warning,
headline or table cell that names a field is a `Message`, whose template marks each name:

    Message("Must be at most {field:max_interval_mgt} ({:g}), not {:g}.", longest, given)
    Message("Segment {} has no tonnage. Set {field:spacing} to {choice:constant}.", quoted(segment_id))
    Message("Give {} or {}, not both.", field_name(first), field_name(second))  # names known only at run time

    mark                    in the API and the command line     on a page
    {field:rail_age_mgt}    "rail_age_mgt"                      “Rail age (MGT)”; a dotted path works too
    {choice:both_tracks}    "both_tracks"                       “Both tracks”
    {scenario:foot-crack}   "foot-crack"                        “Foot crack”
    {api:any words}         any words                           nothing
    {page:any words}        nothing                             any words

Every other placeholder is filled as `str.format` fills it. Write the template as a literal, never as an f-string, and
pass values as arguments: an argument is never searched for names, so a user's own text is shown exactly as given.

A `Message` is a `str` that reads as the API's text, so it goes wherever a string does: `InputError`, `Notice`,
`Work.advice`, `Presentation`. Text that names nothing stays a plain string. To combine messages, use `+` or `joined`,
or pass one as an argument of another. An f-string or `str.join` would keep the text and lose the marks.

A field's description is a `Description` (see `descriptions.py`), which takes the same marks.
"""

from collections.abc import Iterable, Iterator
from string import Formatter
from typing import Any, ClassVar, Literal, NamedTuple, Self, cast, get_args

TermKind = Literal["field", "choice", "scenario", "api", "page"]

_TERM_KINDS = get_args(TermKind)
_FORMATTER = Formatter()


class Term(NamedTuple):
    """A marked part of a message, which each front end words in its own way."""

    kind: TermKind
    text: str
    quote: str = ""  # the API's text has this character on each side of the name


Part = str | Term


class Message(str):
    """A string as the API words it, with the `parts` from which a page can word it again."""

    QUOTE: ClassVar[str] = '"'

    parts: tuple[Part, ...]

    def __new__(cls, template: str, /, *values: object, **named: object) -> Self:
        return cls.of_parts(_filled(template, iter(values), named, cls.QUOTE))

    @classmethod
    def of_parts(cls, parts: Iterable[Part]) -> Self:
        parts = tuple(parts)
        message = super().__new__(cls, "".join(map(_api_text, parts)))
        message.parts = parts
        return message

    def __add__(self, other: str) -> "Message":
        return Message.of_parts((*self.parts, *parts_of(other)))

    def __radd__(self, other: str) -> "Message":
        return Message.of_parts((*parts_of(other), *self.parts))

    def __reduce__(self) -> tuple[Any, ...]:
        """Copy and pickle by parts, because the finished text is not a template."""
        return type(self).of_parts, (self.parts,), vars(self)


def field_name(path: str, *, bare: bool = False) -> Message:
    """A field's name or dotted path as a message. `bare` leaves out the quotation marks, as a table cell does."""
    return Message.of_parts([Term("field", path, "" if bare else Message.QUOTE)])


def choice_name(value: str, *, bare: bool = False) -> Message:
    """One of a field's listed values as a message. `bare` leaves out the quotation marks."""
    return Message.of_parts([Term("choice", value, "" if bare else Message.QUOTE)])


def scenario_name(name: str, *, bare: bool = False) -> Message:
    """A scenario's name as a message. `bare` leaves out the quotation marks."""
    return Message.of_parts([Term("scenario", name, "" if bare else Message.QUOTE)])


def joined(separator: str, texts: Iterable[str]) -> Message:
    """Like `separator.join(texts)`, but it keeps the marks."""
    return Message.of_parts([part for text in texts for part in (separator, *parts_of(text))][1:])


def parts_of(text: str) -> tuple[Part, ...]:
    """The parts of a message. A plain string is one part, with no marks."""
    return text.parts if isinstance(text, Message) else (text,)


def from_json_parts(parts: Iterable[str | list[Any]]) -> Message:
    """Rebuild a message from its `parts` after they have been through JSON, where a `Term` is a list."""
    return Message.of_parts(part if isinstance(part, str) else Term(*part) for part in parts)


def _filled(template: str, values: Iterator[object], named: dict[str, object], quote: str) -> Iterator[Part]:
    for literal, name, spec, conversion in _FORMATTER.parse(template):
        if literal:
            yield literal
        if name in _TERM_KINDS:
            yield Term(cast(TermKind, name), spec or "", "" if name in ("api", "page") else quote)
        elif name is not None:
            value = named[name] if name else next(values)
            if isinstance(value, Message):
                yield from value.parts
            else:
                yield format(_FORMATTER.convert_field(value, conversion), spec or "")


def _api_text(part: Part) -> str:
    if isinstance(part, str):
        return part
    return "" if part.kind == "page" else f"{part.quote}{part.text}{part.quote}"
