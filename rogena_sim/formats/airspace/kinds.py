"""Kinds of airspace under one code each, and which of them are avoided by default. The codes are OpenAir's."""

import re

AVOIDED = frozenset({"R", "Q", "P", "TFR", "TRA", "TSA", "CBA", "MOA", "MTA", "WARNING"})
CLASSES = frozenset("ABCDEFG")
CONTROL_REGIONS = frozenset({"FIR", "UIR", "ACC", "ACCSEC", "ANSP", "ARTCC", "OCA", "AUA"})
USABLE = CLASSES | {
    *("CTR", "MCTR", "CTA", "TMA", "LTA", "UTA", "ATZ", "MATZ", "HTZ", "TIA", "TIZ", "AWY", "ADIZ", "FIS"),
    *("TMZ", "RMZ", "TRZ", "TRP", "GSEC", "W", "GP", "ASRA", "VFRSEC", "OFR", "PROTECTED", "ALERT"),
    *("MTR", "MRT", "TRAFR", "CLASS", "MODE-C", "OTHER", "FIZ", "AIRFIELD", "HELIPORT"),
}
# In the order of openAIP's numbers, which start at 0.
OPENAIP_TYPES = (
    *("OTHER", "R", "Q", "P", "CTR", "TMZ", "RMZ", "TMA", "TRA", "TSA"),
    *("FIR", "UIR", "ADIZ", "ATZ", "MATZ", "AWY", "MTR", "ALERT", "WARNING", "PROTECTED"),
    *("HTZ", "GSEC", "TRP", "TIZ", "TIA", "MTA", "CTA", "ACCSEC", "ASRA", "OFR"),
    *("MRT", "TRAFR", "VFRSEC", "FIS", "LTA", "UTA", "MCTR"),
)
_CODES = {
    "RESTRICTED": "R",
    "RESTRICT": "R",
    "DANGER": "Q",
    "DANGEROUS": "Q",
    "PROHIBITED": "P",
    "TEMPORARY FLIGHT RESTRICTION": "TFR",
    "TEMPORARY RESERVED": "TRA",
    "TEMPORARY SEGREGATED": "TSA",
    "MILITARY OPERATIONS": "MOA",
    "MILITARY TRAINING": "MTA",
    "WARNING": "WARNING",
    "ALERT": "ALERT",
    "CONTROL": "CTA",
    "CONTROLLED": "CTA",
    "SIV": "FIS",
    "CONTROL ZONE": "CTR",
    "AIRWAY": "AWY",
    "GLIDING": "GSEC",
    "GLIDING SECTOR": "GSEC",
    "WAVE": "W",
}
_SAY_NOTHING = ("", "NONE", "UNC", "UNCLASSIFIED")


def kind_code(text: str) -> str:
    """The code of a kind that may be written in words, such as `Danger area` or `Class C`."""
    words = re.sub(r"[\s_]+", " ", text.upper()).strip().removeprefix("CLASS ")
    bare = re.sub(r" (AREA|ZONE|AIRSPACE)$", "", words)
    return _CODES.get(words) or _CODES.get(bare) or words


def kind_of(airspace_type: str, airspace_class: str) -> tuple[str, bool]:
    """The kind of airspace that has a type, a class or both, and whether either marks it as one to avoid."""
    type_code = kind_code(airspace_type)
    class_code = kind_code(airspace_class)
    if type_code == "D" and class_code != "D":  # Charts write D for a danger area.
        type_code = "Q"
    kind = class_code if type_code in (*_SAY_NOTHING, "CLASS") and class_code else type_code
    return kind, not AVOIDED.isdisjoint((type_code, class_code))
