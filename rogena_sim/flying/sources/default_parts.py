"""Which type each part of a default table comes from, and the name that says so."""

from rogena_sim.flying.sources.designators import KNOWN, relatives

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
