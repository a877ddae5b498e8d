"""Calls that are already under way, for tests of what comes after the page."""

SCENE = (-33.45, -70.65)
ADDRESS = "-33.4500, -70.6500"
METRES_PER_DEGREE = 111_195


def north(metres):
    return SCENE[0] + metres / METRES_PER_DEGREE, SCENE[1]


async def crewed_call(brigade, text="10-2 Los Aromos 450"):
    """B-1 is sent, with Ana at the wheel, Luis in charge and Eva aboard."""
    incident = await brigade.operator.dispatch(text)
    await brigade.phone("ana").press("Voy", "Conduzco B-1")
    for ref in ("luis", "eva"):
        await brigade.phone(ref).press("Voy", "Subo a B-1")
    return incident


async def unit_of(incident, name="B-1"):
    return next(unit for unit in (await incident.view())["units"] if unit["name"] == name)


async def kinds_in(incident):
    return [entry["kind"] for entry in await incident.log()]
