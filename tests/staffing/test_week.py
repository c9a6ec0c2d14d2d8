import numpy as np
import pytest
from msgspec.structs import replace

from goldenhour.domain.errors import InputError
from goldenhour.policies.outlook import World
from goldenhour.staffing.week import week_of

from .towns import by_day, calls_of, town

MIDDLES = np.arange(168) + 0.5


def week(calls, **settings):
    return week_of(World(town(calls, **settings)))


def test_a_few_days_give_the_pattern_of_the_whole_week_and_say_which_were_not_seen():
    found = week(calls_of(4))
    assert np.abs(found.calls - [by_day(hour) for hour in MIDDLES]).mean() < 0.4
    assert "nothing of Fri, Sat, Sun" in found.notices[0]


def test_chance_is_not_taken_for_a_pattern():
    assert week(calls_of(7, lambda _: 6)).calls.std() < 0.5  # a single hour's count varies by 2.4


def test_a_busy_saturday_night_is_found_in_a_long_history():
    found = week(calls_of(70, lambda hour: 10 if 138 <= hour % 168 < 148 else 3))
    assert found.calls[143] > 8
    assert found.calls[47] == pytest.approx(3, abs=0.8)


def test_the_load_is_the_work_and_follows_the_calls_by_local_time():
    calls = tuple(replace(call, scene_min=240) for call in calls_of(14))
    found, east = week(calls), week(calls, timezone="Asia/Tokyo")
    assert found.load.sum() == pytest.approx(found.calls.sum() * found.job_min / 60)
    assert found.load[:24].argmax() - found.calls[:24].argmax() == pytest.approx(2, abs=1)
    assert (east.calls[:24].argmax() - found.calls[:24].argmax()) % 24 == pytest.approx(9, abs=1)


def test_calls_with_no_time_are_still_work_and_a_stray_date_does_not_thin_the_rest():
    calls = calls_of(7)
    untimed = tuple(replace(call, received=None) for call in calls)
    found = week((replace(calls[0], received=1e6), *calls, *untimed))
    assert found.load.sum() == pytest.approx(2 * week(calls).load.sum(), rel=0.03)
    assert "no time" in " ".join(found.notices)
    assert "holes" in " ".join(found.notices)
    with pytest.raises(InputError, match="has no times"):
        week(untimed)


def test_the_most_urgent_priority_that_there_is_counts():
    assert week(tuple(replace(call, priority="urgent") for call in calls_of(2))).priority == "urgent"
