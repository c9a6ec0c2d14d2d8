"""What the next caller loses when a waiting unit is sent out."""

from .demand import demand_of
from .outlook import Outlook
from .readiness import readiness_of


def reserve_values(outlook: Outlook) -> dict[str, float]:
    """By unit, in the objective's units. Of two that are about as near, the one less missed should go."""
    world, settings = outlook.world, outlook.settings
    if not settings.coverage.reserve_calls or settings.coverage.model == "off" or not world.region.history:
        return {}
    row = demand_of(world).row
    waiting = [
        unit for unit in outlook.state.units.values() if unit.status == "available" and unit.post in row
    ]
    waiting = list(filter(outlook.counts_on, waiting))
    if not any(unit.route for unit in waiting) or all(unit.route for unit in waiting):
        return {}
    posts = [row[unit.post or ""] for unit in waiting]
    asked = [number for number, unit in enumerate(waiting) if outlook.considers(unit)]
    if not asked:
        return {}
    worth = readiness_of(world)(outlook.travel).worth(outlook, posts, asked)
    scale = settings.coverage.reserve_calls * settings.objective.emergency_weight
    return {waiting[n].id: scale * float(values[posts[n]]) for n, values in zip(asked, worth, strict=True)}
