"""The baseline: what most dispatch rooms do without an optimiser."""

from math import inf

from ..domain.apply.edit import Edit
from ..domain.events import Proposal
from ..domain.plan import Stop
from ..domain.route_rules import crew_fault
from ..domain.state import State
from ..policies.backups import advise_backups
from ..policies.beds import Beds
from ..policies.nearby import narrowed
from ..policies.outlook import Outlook, World
from ..policies.scenarios import fresh_draft, proposal_between


def propose(state: State, world: World, now: float) -> Proposal | None:
    """Most urgent and then longest waiting first, each to the nearest free unit and the nearest bed."""
    outlook = fresh_draft(Outlook(state, world, now))
    draft, edit = outlook.state, Edit(outlook.state, now, "")
    waiting = list(filter(outlook.wants_crew, draft.waiting()))
    free = (
        [u for u in narrowed(outlook, waiting, only_idle=True).candidates() if u.idle and not u.lapse]
        if waiting
        else []
    )
    places = [outlook.position(unit) for unit in free]
    for patient in sorted(waiting, key=lambda p: (world.settings.order(outlook.grade(p)), p.received)):
        if free and patient.location is not None:
            drives = outlook.travel.matrix(places, [patient.location])[:, 0].tolist()
            able = (
                (drive, n)
                for n, drive in enumerate(drives)
                if crew_fault(free[n], patient) is None
                and (patient.priority == "emergency" or free[n].break_until <= now)
            )
            drive, nearest = min(able, default=(inf, 0))
            if drive < inf:
                del places[nearest]
                edit.set_route(free.pop(nearest).id, [Stop("treat", patient.id)])
    Beds(outlook, edit).find_missing()
    advise_backups(outlook, state)
    return proposal_between(state, draft, "closest free unit")
