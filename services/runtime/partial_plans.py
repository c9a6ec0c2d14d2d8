"""The lists of a plan that `WatchPlan` can send in part, and putting the parts together again."""

import msgspec

from goldenhour.v1 import services_pb2 as pb

from .wire import plain

LISTS = {"routes": "ambulance", "patients": "id", "units": "id"}  # each with the field that names an item


class WholePlan:
    def __init__(self) -> None:
        self._items: dict[str, dict[str, msgspec.Raw]] = {}

    def after(self, reply: pb.WatchPlanResponse) -> bytes:
        """As JSON."""
        plan = plain(reply.plan)
        for name, key in LISTS.items():
            items = self._items[name] = self._items[name] if reply.partial else {}
            for gone in getattr(reply, f"removed_{name}"):
                del items[gone]
            items.update((item[key], msgspec.Raw(msgspec.json.encode(item))) for item in plan[name])
            plan[name] = list(items.values())
        return msgspec.json.encode(plan)
