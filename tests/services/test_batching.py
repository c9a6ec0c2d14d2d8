import asyncio

import pytest

from goldenhour.services.intake.batching import Batcher
from goldenhour.services.runtime.errors import UnavailableError


def run(job):
    writes = []

    async def store(events):
        writes.append(list(events))
        await asyncio.sleep(0)
        if "bad" in events:
            raise UnavailableError("away")
        return [event.upper() for event in events]

    return asyncio.run(job(Batcher(store))), writes


def test_requests_that_come_together_share_a_write_in_order_and_each_gets_its_own_outcomes():
    async def job(batcher):
        return await asyncio.gather(*map(batcher.submit, (["a"], [], ["b", "c"], ["d"])))

    assert run(job) == ([["A"], [], ["B", "C"], ["D"]], [["a", "b", "c", "d"]])


def test_a_caller_that_hangs_up_costs_the_others_nothing():
    async def job(batcher):
        first, *others = (asyncio.create_task(batcher.submit([name])) for name in "abc")
        await asyncio.sleep(0)
        first.cancel()
        return await asyncio.gather(*others)

    assert run(job)[0] == [["B"], ["C"]]


def test_a_failed_write_refuses_all_that_shared_it_and_no_later_one():
    async def job(batcher):
        for request in [asyncio.create_task(batcher.submit([name])) for name in ("a", "bad")]:
            with pytest.raises(UnavailableError):
                await request
        return await batcher.submit(["b"])

    assert run(job) == (["B"], [["a", "bad"], ["b"]])
