"""Finding a file's format from its bytes, whatever its name says, and decoding it if it is text."""

import codecs
import re

from scenarios.core.messages import Message
from service.records.reading.choices import Choices
from service.records.reading.delimited import delimited_sheet
from service.records.reading.hints import (
    file_hint,
)
from service.records.reading.json_rows import json_sheets
from service.records.reading.left_out_files import as_their_sources
from service.records.reading.report import UnreadableError
from service.records.reading.sheets import SourceSheet
from service.records.reading.workbooks import ZIP_SIGNATURE, workbook_sheets

_SAVE_AS = "Save the table as CSV, xlsx or JSON."
_NOT_TEXT = f"The file is not text: it holds zero bytes or control codes. {_SAVE_AS}"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"SQLite format": "a database",
}
# Byte-order marks. UTF-32's begins with UTF-16's, so it must be tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE = 2**16


def open_sheets(name: str, raw: bytes, choices: Choices) -> list[SourceSheet]:
    return as_their_sources(_sheets_in(name, raw, choices))


def _sheets_in(name: str, raw: bytes, choices: Choices) -> list[SourceSheet]:
    if raw.startswith(ZIP_SIGNATURE):
        return workbook_sheets(name, raw)
    for signature, kind in _FOREIGN.items():
        if raw.startswith(signature):
            raise UnreadableError(f"The file is {kind}. {_SAVE_AS}")
    certain = choices.encoding_of(name) or _unicode_encoding(raw)
    if not certain and b"\0" in raw:
        raise UnreadableError(_NOT_TEXT)
    encoding = certain or _legacy_encoding(raw)
    hint = file_hint(name, '{"encoding": "ENCODING"}')
    # Text in ASCII cannot fail to decode. If it starts with a letter it is not JSON, so its start is enough here.
    is_plain_table = encoding == "utf-8" and raw[:1].isalpha() and raw.isascii() and b"\0" not in raw
    try:
        text = (raw[:_SAMPLE] if is_plain_table else raw).decode(encoding).lstrip("\ufeff")
    except UnicodeError:
        raise UnreadableError(
            Message("The file is not valid {} text. Save it as UTF-8, or name its encoding in {}.", encoding, hint)
        ) from None
    start = text[:_SAMPLE].lstrip()
    if "\0" in text or len(re.findall("[\x01-\x08\x0e-\x19]", start)) > 10 + len(start) / 50:
        raise UnreadableError(_NOT_TEXT)
    if not text or text.isspace():
        raise UnreadableError("The file is empty. Export it again, or leave it out.")
    if re.match(r"<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise UnreadableError(f"The file is HTML or XML. {_SAVE_AS}")
    # A bracket alone does not show that this is JSON, because a CSV header may be [Line],[Track].
    if re.match(r'\{|\[\s*[\[\]{"\d]', start):
        sheets = json_sheets(name, text, encoding)
    else:
        sheets = [delimited_sheet(name, raw, encoding, choices)]
    if not certain:
        for sheet in sheets:
            sheet.report.notes.append(
                Message(
                    "The file is not UTF-8, and was read as {}. To use another encoding, name it in {}.", encoding, hint
                )
            )
    return sheets


def _unicode_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    # UTF-16 with no byte-order mark can be recognised because every other byte of ASCII text is zero.
    start = raw[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > min(even, odd) * 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        if not raw.isascii():
            raw.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _legacy_encoding(raw: bytes) -> str:
    # A few accented letters are too little for a detector to go on, and are nearly always Windows code page 1252.
    if word := re.search(rb"[\x80-\xff]{4}", raw):
        from charset_normalizer import from_bytes

        lines = raw[raw.rfind(b"\n", 0, word.start()) + 1 :][:_SAMPLE].splitlines()
        if best := from_bytes(b"\n".join(lines[:-1] or lines)).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", raw) else "cp1252"
