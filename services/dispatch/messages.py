"""Plans as protobuf messages, whole or in part. What has not changed is not encoded again."""

from collections.abc import Iterable
from operator import attrgetter

from msgspec.structs import replace

from goldenhour.domain.live_plan import LivePlan
from goldenhour.domain.state import Revision
from goldenhour.policies.cards import Card
from goldenhour.v1 import board_pb2
from goldenhour.v1 import services_pb2 as pb

from ..runtime.partial_plans import LISTS
from ..runtime.wire import to_message

Items = dict[str, dict[str, bytes]]  # by list and id. Joined, they are a plan's message


class Encoder:
    def __init__(self) -> None:
        self._known: dict[str, dict[str, tuple[object, bytes]]] = {name: {} for name in LISTS}

    def prepare(self, cards: list[Card]) -> None:
        """Ahead of the plan that will carry them, which may be urgent."""
        self._learn("units", (card.unit for card in cards))
        self._learn("routes", (card.route for card in cards if card.route))
        self._learn("patients", (each for card in cards for each in card.patients))

    def encoded(self, plan: LivePlan) -> "Encoded":
        items = {name: self._learn(name, getattr(plan, name)) for name in LISTS}
        self._known = {name: {key: self._known[name][key] for key in items[name]} for name in LISTS}
        head = to_message(replace(plan, routes=(), patients=(), units=()), board_pb2.LivePlan)
        return Encoded(head.SerializeToString(), items)

    def _learn(self, name: str, records: Iterable[object]) -> dict[str, bytes]:
        known, key_of = self._known[name], attrgetter(LISTS[name])
        found = {}
        for record in records:
            was = known.get(key := key_of(record))
            if was is None or (was[0] is not record and was[0] != record):
                was = known[key] = (
                    record,
                    to_message({name: [record]}, board_pb2.LivePlan).SerializeToString(),
                )
            found[key] = was[1]
        return found


class Encoded:
    def __init__(self, head: bytes, items: Items) -> None:
        self._head, self.items = head, items

    def reply(self, earlier: Iterable[Revision], sent: Items | None = None) -> pb.WatchPlanResponse:
        """The whole plan, or what differs from the items last `sent`."""
        reply, pieces = pb.WatchPlanResponse(partial=sent is not None), [self._head]
        for name, items in self.items.items():
            before = sent[name] if sent else {}
            pieces += [piece for key, piece in items.items() if before.get(key) != piece]
            getattr(reply, f"removed_{name}").extend(key for key in before if key not in items)
        reply.plan.MergeFromString(b"".join(pieces))
        reply.plan.earlier.extend(to_message(each, board_pb2.Revision) for each in earlier)
        return reply
