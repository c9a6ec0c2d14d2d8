from goldenhour.domain.events import Cancellation
from goldenhour.services.journal.codec import decode_snapshot, encode_snapshot, freeze
from goldenhour.services.journal.digest import digest
from tests.policies.desk import Desk, town


def stored_and_read(state):
    return decode_snapshot(encode_snapshot(0, [freeze(state)]))[1][0]


def test_a_state_has_the_same_digest_when_it_comes_back_from_a_snapshot():
    desk = Desk(town())
    desk.state = stored_and_read(desk.state)  # its numbers become floats, as a journal's are
    for number in range(8):
        desk.call(
            f"c{number}", number + 0.5, notes="fell", address="1 High St", transport=True, scene_min=9.0
        )
        desk.fallback()
        desk.wait(1)
    before = digest(freeze(desk.state))
    for number in range(4):
        desk.happen(call_cancelled=Cancellation(f"c{number}"))
    assert len(desk.state.cancelled) == 4
    assert digest(freeze(stored_and_read(desk.state))) == digest(freeze(desk.state)) != before
