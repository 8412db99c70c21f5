"""The words and codes that exports use for each of our values, with no case, spaces or punctuation."""

from models.records import DEFECT_TYPES


def _spelt(spellings: dict[str, str]) -> dict[str, str]:
    return {word: ours for ours, words in spellings.items() for word in (ours.replace("_", ""), *words.split())}


FLAGS = _spelt({"yes": "y 1 true t oui ja si wahr vrai", "no": "n 0 false f non nein falsch faux"})
# "Pass" and "fail" are left out: they may speak of the rail, and not of the search.
VALID = FLAGS | _spelt({"yes": "valid ok complete completed", "no": "invalid notvalid void notest nottested"})
CLASSES = _spelt(
    {
        str(number): f"0{number} class{number} fra{number} fraclass{number} {roman} class{roman}"
        for number, roman in enumerate(("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"), 1)
    }
    | {"excepted": "ex exc exceptedtrack"}
)
METHODS = _spelt({"stop_and_verify": "stopverify sv startstop stopstart", "continuous": "cont ct nonstop"})
FINDERS = _spelt(
    {
        "test": "t tested detected detector detectorcar testcar railtest ut ultrasonic",
        "service": "s sf inservice servicefailure servicedefect servicebreak break broken brokenrail visual",
    }
)
RAILS = _spelt({"left": "l lh leftrail", "right": "r rh rightrail"})
BOTH_RAILS = _spelt({"both": "b lr bothrails"})
ACTIONS = _spelt(
    {
        "slow_order": "slow slowed slowordered speedrestriction tsr",
        "barred": "bar bars jointbars jointbarred barsapplied",
        "reinspected": "reinspect reinspection",
        "repaired": "repair",
        "replaced": "replace replacement railreplaced",
    }
)
DEFECTS = _spelt(
    dict.fromkeys(DEFECT_TYPES, "")
    | {
        "compound_fissure": "cf tdc",
        "transverse_fissure": "tf tdt",
        "detail_fracture": "df tdd",
        "engine_burn_fracture": "ebf",
        "defective_weld": "dw dfw dwf dpw dwp defectivefieldweld defectiveplantweld",
        "horizontal_split_head": "hsh",
        "vertical_split_head": "vsh",
        "split_web": "sw",
        "piped_rail": "piped",
        "head_web_separation": "hws headandwebseparation",
        "bolt_hole_crack": "bhc bhb boltholebreak",
        "broken_base": "bb",
    }
)
