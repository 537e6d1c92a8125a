"""What is known of each ICAO type designator: its class, its wake category, and whose data stand in for its own."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rogena_sim.flying.table import Size


class Category(NamedTuple):
    kind: str  # a key of `classes.CLASSES`
    size: Size


_GROUPS: dict[tuple[str, Size], str] = {
    ("heavy_jet", "heavy"): """
        A124 A306 A30B A310 A332 A333 A337 A338 A339 A342 A343 A345 A346 A359 A35K A388 A3ST B741 B742 B743 B744 B748
        B74S B762 B763 B764 B772 B773 B778 B779 B77L B77W B788 B789 B78X BLCF C17 C5M DC10 IL62 IL76 IL96 K35R MD11""",
    ("medium_jet", "medium"): """
        A19N A20N A21N A318 A319 A320 A321 B37M B38M B39M B3XM B712 B722 B732 B733 B734 B735 B736 B737 B738 B739 B752
        B753 BCS1 BCS3 C919 DC93 E190 E195 E290 E295 MD81 MD82 MD83 MD87 MD88 MD90 P8 SU95 T154 T204 YK42""",
    ("regional_jet", "medium"): "A148 AJ27 CRJ1 CRJ2 CRJ7 CRJ9 CRJX E135 E145 E170 E275 E45X E75L E75S F100 F70",
    ("regional_jet_slow", "medium"): "B461 B462 B463 RJ1H RJ70 RJ85",
    ("business_jet_large", "medium"): """
        C700 C750 CL30 CL35 CL60 E35L F2TH F900 FA50 FA6X FA7X FA8X G280 GA5C GA6C GA7C GALX GL5T GL7T GLEX GLF3 GLF4
        GLF5 GLF6 HA4T""",
    ("business_jet", "medium"): """
        ASTR BE40 C25C C560 C56X C650 C680 C68A E545 E550 E55P FA10 FA20 G150 H25B H25C J328 LJ31 LJ35 LJ40 LJ45 LJ55
        LJ60 LJ70 LJ75 PC24""",
    ("business_jet_light", "light"): "C25A C25B C25M C500 C501 C510 C525 C550 C551 E50P EA50 HDJT PRM1 SF50",
    ("turboprop_heavy", "heavy"): "A400",
    ("turboprop_transport", "medium"): "AN12 C130 C160 C30J L188 P3",
    ("turboprop_fast", "medium"): "AN32 C27J DH8D SB20",
    ("turboprop", "medium"): """
        AN24 AN26 AT43 AT44 AT45 AT46 AT72 AT73 AT75 AT76 ATP C295 CN35 D328 DH8A DH8B DH8C DHC7 F27 F50""",
    ("turboprop_commuter", "medium"): "B190 E120 JS32 JS41 SF34 SH36 SW4",
    ("turboprop_light_twin", "light"): """
        AC90 B350 BE10 BE20 BE30 BE99 BE9L C425 C441 JS31 MU2 P180 PAY1 PAY2 PAY3 PAY4""",
    ("turboprop_utility_twin", "light"): "BN2T C408 D228 DHC6 E110 F406 L410 SC7",
    ("turboprop_fast_single", "light"): "EPIC M600 P46T PC12 PC21 PC7 PC9 TBM7 TBM8 TBM9 TEX2",
    ("turboprop_utility_single", "light"): "C208 KODI P750 PC6T",
    ("piston_twin", "light"): """
        AC50 AEST BE55 BE58 BE60 BN2P C303 C310 C340 C402 C404 C414 C421 P68 PA27 PA31 PA34""",
    ("piston", "light"): """
        BE33 BE35 BE36 BE76 C182 C206 C210 C82R COL4 DA42 DA50 DA62 M20P M20T P06T P28B P28R P32R PA24 PA30 PA32 PA44
        PA46 S22T SR20 SR22 TB20""",
    ("piston_light", "light"): """
        AA5 C150 C152 C162 C172 C177 DA20 DA40 DR40 DV20 G115 P208 P28A PA18 PA38 TB10 TOBA""",
    ("helicopter_heavy", "medium"): "AS32 AS3B A189 EC25 EC75 EH10 H47 H53 H60 MI8 NH90 PUMA S61 S92",
    ("helicopter_medium", "light"): "A139 A169 AS65 B212 B412 EC55 H160 LYNX S76 UH1",
    ("helicopter", "light"): "A109 AS55 B105 B427 B429 B430 BK17 EC35 EC45 EXPL",
    ("helicopter_single", "light"): "A119 ALO3 AS50 B06 B407 B505 EC20 EC30 GAZL H500 MD52 R66",
    ("helicopter_piston", "light"): "B47G EN28 G2CA H269 R22 R44",
}
KNOWN = {name: Category(kind, size) for (kind, size), names in _GROUPS.items() for name in names.split()}

# Types of much the same mass, speed and engines as the first, whose table may stand in for theirs. The first
# may have a relative in turn, which serves where the source lacks both.
_FAMILIES = {
    "A319": "A318 A19N BCS1 BCS3",
    "A320": "A20N MD82",
    "A20N": "C919",
    "A321": "A21N",
    "A332": "A337 A338",
    "A333": "A339",
    "A343": "A342 DC10 IL96 MD11",
    "A359": "A35K",
    "AT72": "AT73 AT75 AT76",
    "B734": "B732 B733 B735",
    "B737": "B736 B37M",
    "B738": "B38M P8",
    "B739": "B39M B3XM",
    "B742": "B741 B74S",
    "B744": "A124 B742 B743 B748 BLCF C5M",
    "B752": "B753 T204",
    "B763": "A306 A30B A310 B762 B764",
    "B77W": "A345 A346 B772 B773 B778 B779 B77L",
    "B789": "B788 B78X",
    "CRJ9": "CRJ7 CRJX",
    "E145": "CRJ1 CRJ2 E135 E35L E45X",
    "E190": "A148 AJ27 B712 E195 E290 F100 F70 SU95",
    "E195": "E295",
    "E75L": "E170 E275 E75S",
    "GLF6": "FA7X FA8X GA5C GA6C GA7C GL5T GL7T GLEX GLF4 GLF5",
    "MD82": "MD81 MD83 MD87 MD88 MD90",
    "RJ1H": "B461 B462 B463 RJ70 RJ85",
}
RELATIVES = {name: head for head, names in _FAMILIES.items() for name in names.split()}


# IATA's codes and the makers' names of a type, without their punctuation.
_SPELLINGS = {
    "A19N": "31N A319NEO", "A20N": "32N A320NEO", "A21N": "32Q A321NEO A321LR A321XLR", "A306": "AB6 ABY A300600",
    "A30B": "AB4", "A310": "310 312 313", "A318": "318 31A", "A319": "319 31B A319100", "A320": "320 32A A320200",
    "A321": "321 32B A321100 A321200", "A332": "332 33X A330200", "A333": "333 A330300", "A338": "338 A330800",
    "A339": "339 A330900", "A342": "342 A340200", "A343": "343 A340300", "A345": "345 A340500", "A346": "346 A340600",
    "A359": "359 A350900", "A35K": "351 35K A3501000", "A388": "380 388 A380 A380800", "AT43": "AT4",
    "AT45": "AT5 ATR42500", "AT46": "ATR42600", "AT72": "AT7 ATR72", "AT75": "ATR72500", "AT76": "ATR72600",
    "B190": "BE1 BEH", "B37M": "7M7 737MAX7", "B38M": "7M8 737MAX8", "B39M": "7M9 737MAX9", "B3XM": "7MJ 737MAX10",
    "B461": "141", "B462": "142", "B463": "143", "B712": "717 717200", "B722": "722 727200", "B732": "732 737200",
    "B733": "733 73C 73Y 737300", "B734": "734 73P 737400", "B735": "735 73E 737500", "B736": "736 737600",
    "B737": "73G 73W 737700", "B738": "738 73H 73K 73U 7S8 737800", "B739": "739 73J 737900 737900ER",
    "B742": "742 747200", "B743": "743 747300", "B744": "744 74E 74Y 747400", "B748": "748 74H 74N 7478",
    "B752": "752 75W 75F 757200", "B753": "753 75T 757300", "B762": "762 76X 767200",
    "B763": "763 76W 76Y 767300 767300ER", "B764": "764 767400 767400ER", "B772": "772 777200 777200ER",
    "B773": "773 777300", "B778": "778", "B779": "779", "B77L": "77L 77F 77X 777F 777200LR", "B77W": "77W 777300ER",
    "B788": "788 7878", "B789": "789 7879", "B78X": "781 78X 78J 78710", "BCS1": "221 CS1 A220100",
    "BCS3": "223 CS3 A220300", "C919": "919", "CRJ1": "CR1 CRJ100", "CRJ2": "CR2 CRJ200", "CRJ7": "CR7 CRJ700",
    "CRJ9": "CR9 CRJ900", "CRJX": "CRK CRJ1000", "D228": "D28", "D328": "D38", "DH8A": "DH1", "DH8B": "DH2",
    "DH8C": "DH3", "DH8D": "DH4 Q400 DHC8400", "DHC6": "DHT", "DHC7": "DH7", "E120": "EM2", "E135": "ER3 ERD ERJ135",
    "E145": "ER4 ERJ145", "E170": "E70 ERJ170", "E190": "E90 ERJ190", "E195": "E95 ERJ195", "E290": "290 E190E2",
    "E295": "295 E195E2", "E75L": "E7W", "E75S": "E75", "F100": "100", "IL76": "IL7", "IL96": "I93", "JS32": "J32",
    "JS41": "J41", "L410": "L4T", "MD11": "M11 M1F", "MD81": "M81", "MD82": "M82", "MD83": "M83", "MD87": "M87",
    "MD88": "M88", "MD90": "M90", "PC12": "PL2", "RJ1H": "AR1", "RJ70": "AR7", "RJ85": "AR8", "SB20": "S20",
    "SF34": "SF3 SFB", "SU95": "SU9",
}  # fmt: skip
_DESIGNATORS = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# The names of whole families, under the member that stands in for each.
_FAMILY_NAMES = {
    "A306": "AB3 A300", "A333": "330 A330", "A343": "340 A340", "A359": "350 A350", "AT72": "ATR", "B38M": "737MAX",
    "B738": "737 73F", "B744": "747 74F B747", "B752": "757 B757", "B763": "767 76F B767", "B77W": "777 B777",
    "B789": "787 B787", "BCS3": "220 A220", "CRJ9": "CRJ", "DH8C": "DH8 DHC8", "E145": "ERJ", "E190": "EMJ",
    "E75L": "E175 ERJ175", "MD82": "M80 MD80",
}  # fmt: skip
_MEMBERS = {family: name for name, families in _FAMILY_NAMES.items() for family in families.split()}
_USUAL_TYPE = "A320"
_MAKERS = re.compile(r"^(AIRBUS|BOEING|BOMBARDIER|EMBRAER)|[\W_]")


def designator_of(aircraft_type: str) -> str:
    """The ICAO designator of `b77w`, of a flight plan's `B77W/H`, of IATA's `77W`, or of `Boeing 777-300ER`.

    A text that names no one type comes back in capitals.
    """
    written = aircraft_type.strip().upper()
    # A flight plan puts the number of aircraft, the wake category and the equipment beside the type.
    parts = [_MAKERS.sub("", part.strip()) for part in written.split("/")]
    for part in parts:
        if part in KNOWN or part in _MEMBERS:
            return part
        if name := _DESIGNATORS.get(re.sub(r"^B(?=7)", "", part)):
            return name
    return max(parts, key=len) if len(parts) > 1 else written


def known_type(designator: str) -> str:
    """The designator if it is known; else the usual member of the family that it names, or the A320."""
    return designator if designator in KNOWN else _MEMBERS.get(designator, _USUAL_TYPE)


def relatives(designator: str) -> Iterator[str]:
    """The types that may stand in for this one, nearest first."""
    while designator in RELATIVES:
        designator = RELATIVES[designator]
        yield designator


def size_by_mass(mass_kg: float) -> Size:
    """ICAO's wake category."""
    return "heavy" if mass_kg >= 136_000 else "medium" if mass_kg > 7000 else "light"


# The types for which OpenAP has everything that speeds and rates need.
_OWN_DRAG = """
    A20N A319 A320 A321 A332 A333 A343 A359 A388 B38M B734 B737 B738 B739 B744 B748 B752 B772 B77W B788 B789 E190 E195
    E75L GLF6"""
# OpenAP has the masses, wing and engines of these types, but no drag polar.
_BORROWED_DRAG = {
    "A19N": "A20N",
    "A21N": "A20N",
    "A318": "A319",
    "B37M": "B38M",
    "B39M": "B38M",
    "B3XM": "B38M",
    "B763": "B752",
    "B773": "B77W",
    "CRJ9": "E75L",
    "E145": "E75L",
    "E170": "E75L",
}
DRAG_OF = {designator: designator for designator in _OWN_DRAG.split()} | _BORROWED_DRAG

# The types for which Poll and Schumann give parameters, and the nearest of them for OpenAP's other types.
_OWN_FUEL = """
    A20N A21N A306 A30B A310 A318 A319 A320 A321 A332 A333 A338 A339 A342 A343 A345 A346 A359 A35K A388 B37M B38M B39M
    B3XM B712 B722 B732 B733 B734 B735 B736 B737 B738 B739 B742 B743 B744 B748 B752 B753 B762 B763 B764 B772 B773 B77L
    B77W B788 B789 B78X BCS1 BCS3 CRJ9 DC93 E135 E145 E170 E190 E195 E290 E295 E75L E75S GLF5 MD82 MD83 RJ1H"""
_BORROWED_FUEL = {"A19N": "A20N", "GLF6": "GLF5"}
FUEL_OF = {designator: designator for designator in _OWN_FUEL.split()} | _BORROWED_FUEL


def flown_as(designator: str) -> str | None:
    """The nearest type whose speeds and rates OpenAP has: this one, a relative, or none."""
    return next((name for name in (designator, *relatives(designator)) if name in DRAG_OF), None)


def model_name(designator: str) -> str:
    """The table that gives the speeds and rates, and then each part that comes from another type than that."""
    airframe = flown_as(designator)
    name = f"openap:{airframe}" if airframe else f"classes:{KNOWN[designator].kind}"
    if airframe in _BORROWED_DRAG:
        name += f"+{_BORROWED_DRAG[airframe]}-drag"
    if FUEL_OF[designator] != airframe:
        name += f"+{FUEL_OF[designator]}-fuel"
    return name
