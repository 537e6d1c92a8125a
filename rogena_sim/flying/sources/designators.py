"""The class, the wake category and a close relative of common ICAO type designators."""

from typing import Literal, NamedTuple

from rogena_sim.flying.table import Size

Kind = Literal["heavy_jet", "medium_jet", "business_jet", "turboprop", "piston"]


class Category(NamedTuple):
    kind: Kind
    size: Size


_GROUPS: dict[tuple[Kind, Size], str] = {
    ("heavy_jet", "heavy"): """
        A124 A306 A30B A310 A332 A333 A337 A338 A339 A342 A343 A345 A346 A359 A35K A388 A3ST B741 B742 B743 B744 B748
        B74S B762 B763 B764 B772 B773 B778 B779 B77L B77W B788 B789 B78X BLCF C17 C5M DC10 IL62 IL76 IL96 K35R MD11""",
    ("medium_jet", "medium"): """
        A148 A19N A20N A21N A318 A319 A320 A321 AJ27 B37M B38M B39M B3XM B461 B462 B463 B712 B722 B732 B733 B734 B735
        B736 B737 B738 B739 B752 B753 BCS1 BCS3 C919 CRJ1 CRJ2 CRJ7 CRJ9 CRJX DC93 E135 E145 E170 E190 E195 E275 E290
        E295 E45X E75L E75S F100 F70 J328 MD82 MD83 MD87 MD88 MD90 P8 RJ1H RJ70 RJ85 SU95 T154 T204 YK42""",
    ("business_jet", "medium"): """
        ASTR BE40 C25C C560 C56X C650 C680 C68A C700 C750 CL30 CL35 CL60 E35L E545 E550 E55P F2TH F900 FA10 FA20 FA50
        FA6X FA7X FA8X G150 G280 GA5C GA6C GA7C GALX GL5T GL7T GLEX GLF3 GLF4 GLF5 GLF6 H25B H25C HA4T LJ31 LJ35 LJ40
        LJ45 LJ55 LJ60 LJ70 LJ75 PC24""",
    ("business_jet", "light"): "C25A C25B C25M C500 C501 C510 C525 C550 C551 E50P EA50 HDJT PRM1 SF50",
    ("turboprop", "heavy"): "A400",
    ("turboprop", "medium"): """
        AN12 AN24 AN26 AN32 AT43 AT44 AT45 AT46 AT72 AT73 AT75 AT76 ATP B190 C130 C160 C27J C295 C30J CN35 D328 DH8A
        DH8B DH8C DH8D DHC7 E120 F27 F50 JS32 JS41 P3 SB20 SF34 SH36 SW4""",
    ("turboprop", "light"): """
        AC90 B350 BE20 BE30 BE99 BE9L C208 C425 C441 D228 DHC6 E110 F406 JS31 KODI L410 MU2 P180 P46T PAY2 PAY3 PC12
        PC6T TBM7 TBM8 TBM9""",
    ("piston", "light"): """
        AA5 BE33 BE35 BE36 BE55 BE58 BE76 BN2P C150 C152 C172 C177 C182 C206 C210 C310 C340 C402 C404 C414 C421 DA20
        DA40 DA42 DA62 DR40 DV20 M20P M20T P06T P28A P28B P28R P32R P68 PA24 PA27 PA31 PA32 PA34 PA44 PA46 S22T SR20
        SR22 TB20""",
}
KNOWN = {name: Category(*group) for group, names in _GROUPS.items() for name in names.split()}

# Types of much the same mass, speed and engines as the first, whose table may stand in for theirs.
_FAMILIES = {
    "A319": "A318 A19N BCS1 BCS3",
    "A320": "A20N C919 MD82 MD83 MD87 MD88 MD90",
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
    "B744": "A124 B741 B742 B743 B748 BLCF C5M",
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
}
RELATIVES = {name: head for head, names in _FAMILIES.items() for name in names.split()}


def size_by_mass(mass_kg: float) -> Size:
    """ICAO's wake category."""
    return "heavy" if mass_kg >= 136_000 else "medium" if mass_kg > 7000 else "light"
