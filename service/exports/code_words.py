"""The words that pages and workbooks show for codes: `due_soon` becomes "Due soon"."""

_OWN_WORDS = {
    "ok": "OK",
    "relays": "Rail laid",  # to many railroads, "relay rail" means secondhand rail
    "cap_mgt": "Chart's longest interval",
    "max_interval_mgt": "Longest interval allowed",
    "max_ratio": "Largest step up",
    "min_ratio": "Largest step down",
}
_OF_TESTS = {"ok": "Not yet due", "compliant": "Tested in time"}


def code_words(code: str) -> str:
    return _OWN_WORDS.get(code) or code[:1].upper() + code[1:].replace("_", " ")


def status_words(code: str) -> str:
    """A segment's `status` or `rule_status`, in words that speak only of its tests and so cannot pass for a verdict."""
    return _OF_TESTS.get(code) or code_words(code)
