from random import Random

import msgspec

from goldenhour.domain.events import Cancellation
from goldenhour.policies.outlook import Outlook
from goldenhour.policies.publishing import live_plan
from goldenhour.services.dispatch.messages import Encoder
from goldenhour.services.runtime.partial_plans import LISTS, WholePlan
from goldenhour.services.runtime.wire import plain, to_message
from goldenhour.v1 import board_pb2
from tests.policies.desk import Desk, town


def in_order(plan):
    return plan | {name: sorted(plan[name], key=lambda item: item[key]) for name, key in LISTS.items()}


def test_a_watcher_of_changes_is_sent_only_those_and_can_make_up_each_whole_plan():
    desk, dice = Desk(town(homes=(0, 0, 10, 20, 20))), Random(1)
    encoder, whole, sent, removed = Encoder(), WholePlan(), None, 0
    for number in range(40):
        if len(desk.state.patients) > dice.randrange(5):
            desk.happen(call_cancelled=Cancellation(dice.choice(list(desk.state.patients))))
        else:
            desk.call(f"c{number}", dice.uniform(0, 20))
        desk.fallback()
        plan = live_plan(Outlook(desk.state, desk.world, desk.now))
        encoded, expected = encoder.encoded(plan), to_message(plan, board_pb2.LivePlan)
        assert encoded.reply(()).plan == expected
        reply = encoded.reply((), sent)
        assert reply.partial == (sent is not None) == (len(reply.plan.units) < len(plan.units))
        made_up, wanted = (
            msgspec.json.decode(e) for e in (whole.after(reply), msgspec.json.encode(plain(expected)))
        )
        assert in_order(made_up) == in_order(wanted)
        sent, removed = encoded.items, removed + len(reply.removed_routes)
    assert removed
