"""A region's fixed facts, opened once."""

from datetime import datetime
from math import inf
from zoneinfo import ZoneInfo

from ..domain.region import Region
from ..domain.shifts import Spell, always_on, spell_at
from ..travel import Travel, open_travel

LARGE_FLEET = 60
_NO_SHIFT = Spell(True, -inf, inf)


class World:
    def __init__(self, region: Region, travel: Travel | None = None) -> None:
        self.region = region
        self.settings = region.settings
        self.travel = travel or open_travel(region.settings.travel, region.folder)
        self.zone = ZoneInfo(region.settings.timezone)
        self.rostered = {vehicle.id: vehicle for vehicle in region.vehicles if not always_on(vehicle)}
        self.with_breaks = [vehicle for vehicle in region.vehicles if vehicle.break_min]
        self._spells: dict[str, Spell] = {}

    def hour(self, instant: float) -> int:
        return datetime.fromtimestamp(instant, self.zone).hour

    def spell(self, unit: str, instant: float) -> Spell:
        if unit not in self.rostered:
            return _NO_SHIFT
        known = self._spells.get(unit)
        if known is None or not known.since <= instant < known.until:
            known = self._spells[unit] = spell_at(self.rostered[unit], self.zone, instant)
        return known
