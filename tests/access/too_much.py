"""Requests that ask for too much, for the tests of the limits."""

import io
import json
import zipfile
import zlib

from scenarios.core.limits import MEGABYTE

JSON = {"Content-Type": "application/json"}
FRACTURE = {"kind": "crack-growth", "axle_load_factor": 1.1}


def filled_with(item, *, before="[", after="]", size=8 * MEGABYTE):
    """A JSON list of as many of the item as fit."""
    return before + ",".join([item] * ((size - len(before + after)) // (len(item) + 1))) + after


def unknown_fields(count):
    return json.dumps(dict.fromkeys(map(str, range(count)), 0), separators=(",", ":"))


def with_fracture_model(initial_size_in):
    growth = FRACTURE | {"initial_size_in": initial_size_in, "life_mgt": 40}
    return {"interval_mgt": 20, "miss_model": {"kind": "physical", "growth": growth}}


def workbook_of_zeros(megabytes, *, declared_bytes=None):
    """Zipped to a thousandth. One deflated megabyte is repeated, since deflating them all would take seconds."""
    deflater = zlib.compressobj(wbits=-15)
    stream = (deflater.compress(bytes(MEGABYTE)) + deflater.flush(zlib.Z_FULL_FLUSH)) * megabytes + deflater.flush()
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", stream)
        [member] = archive.infolist()
        member.compress_type, member.file_size = zipfile.ZIP_DEFLATED, declared_bytes or megabytes * MEGABYTE
    return file.getvalue()
