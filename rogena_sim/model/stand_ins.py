"""The names of aircraft tables, such as `openap:B763+B752-drag`, in words for people."""


def model_in_words(model: str) -> str:
    """As in "B763 with the B752's drag", and "the class turboprop fast"."""
    table, *borrowed = model.split("+")
    source, _, name = table.rpartition(":")
    if source == "classes":
        name = f"the class {name.replace('_', ' ')}"
    parts = [f"the {lender}'s {what}" for lender, _, what in (each.rpartition("-") for each in borrowed)]
    return f"{name} with {' and '.join(parts)}" if parts else name
