"""Accepting or refusing what planners propose. All of a proposal is taken, or none."""

from collections import Counter

from msgspec.structs import replace

from ..events import MoveUps, Proposal, RouteOffer
from ..record import PRIORITIES
from ..route_rules import faults, turns_round
from ..state import PastMove, State, Unit, beds_taken
from .edit import Edit, Refused, known

REMEMBERED_MOVES = 12


def routes_proposed(edit: Edit, proposal: Proposal) -> None:
    state = edit.state
    offers = {offer.unit: offer for offer in proposal.routes}
    if len(offers) != len(proposal.routes):
        raise Refused("twice: a unit has two routes")
    for offer in proposal.routes:
        if known(state.units, offer.unit, "unit").version != offer.version:
            raise Refused(f"stale: the route of {offer.unit} has changed")
    for offer in proposal.routes:
        _check_route(state, state.units[offer.unit], offer)
    _check_nobody_is_shared(state, offers)
    _check_beds(state, offers)

    edit.reason = proposal.reason or edit.reason
    for offer in proposal.routes:
        unit = state.units[offer.unit]
        if turns_round(state, unit, offer.stops):
            edit.note("redirected", patient=unit.route[0].patient, unit=unit.id)
            edit.change_unit(unit.id, redirects=unit.redirects + 1)
        edit.set_route(unit.id, [replace(stop, arrive_min=None) for stop in offer.stops])


def _check_route(state: State, unit: Unit, offer: RouteOffer) -> None:
    if turns_round(state, unit, offer.stops):
        pinned = unit.attending is not None and state.patients[unit.attending].pinned_unit is not None
        fixed = unit.status == "on_scene" or pinned or unit.assisting
        if not (offer.redirect and state.roster.redirect) or fixed:
            raise Refused(f"committed: {unit.id} is committed to {unit.attending or unit.hospital}")
    for _, fault in faults(state, unit, offer.stops):
        raise Refused(fault)
    offered = {stop.patient for stop in offer.stops}
    for stop in unit.route:
        if stop.patient in unit.on_board and stop.patient not in offered:
            raise Refused(f"on board: {stop.patient} would be left without a hospital")


def _check_nobody_is_shared(state: State, offers: dict[str, RouteOffer]) -> None:
    taken: dict[str, str] = {}
    for name, offer in offers.items():
        for stop in offer.stops:
            if stop.assists:
                continue
            holder = state.unit_of.get(stop.patient, name)
            released = holder in offers and stop.patient not in state.units[holder].on_board
            if taken.setdefault(stop.patient, name) != name or (holder != name and not released):
                raise Refused(f"twice: {stop.patient} would be on two routes")


def _check_beds(state: State, offers: dict[str, RouteOffer]) -> None:
    new = [stop for offer in offers.values() for stop in offer.stops]
    old = [stop for name in offers for stop in state.units[name].route]
    by_priority = any(ward.by_priority for ward in state.wards.values())
    for priority in (None, *PRIORITIES) if by_priority else (None,):
        wanted, held = (
            Counter(beds_taken(s for s in stops if priority in (None, state.patients[s.patient].priority)))
            for stops in (new, old)
        )
        for hospital, count in (wanted - held).items():
            booked = len(state.bookings(hospital, priority)) if priority else state.booked[hospital]
            if booked + count > state.beds(hospital, priority):
                raise Refused(f"beds: {hospital} has too few free beds")


def moves_proposed(edit: Edit, move_ups: MoveUps) -> None:
    state = edit.state
    posts = {u.id: u.post for u in state.units.values() if u.status == "available" and u.idle}
    if len({move.unit for move in move_ups.moves}) != len(move_ups.moves):
        raise Refused("twice: a unit has two moves")
    for move in move_ups.moves:
        unit = known(state.units, move.unit, "unit")
        known(state.sites, move.site, "site")
        if not unit.idle or unit.post != move.leaving:
            raise Refused(f"stale: {unit.id} is no longer idle where it was")
        posts[unit.id] = move.site
    waiting = Counter(posts.values())
    for move in move_ups.moves:
        capacity = state.sites[move.site].capacity
        if capacity is not None and waiting[move.site] > capacity:
            raise Refused(f"capacity: {move.site} has no room")

    edit.reason = move_ups.reason or edit.reason
    for move in move_ups.moves:
        moves = state.units[move.unit].moves
        if move.leaving is not None:  # posting a unit that has just come free is no move-up
            moves = (*moves, PastMove(edit.at, move.leaving))[-REMEMBERED_MOVES:]
        edit.change_unit(move.unit, post=move.site, moves=moves)
        edit.note("move_up" if move.leaving else "posted", unit=move.unit, detail=move.site)
