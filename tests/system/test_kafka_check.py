"""The check that every service makes of a cluster, on a real broker and in this process."""

import asyncio
from dataclasses import replace

import pytest
from kafka.admin import ResourceType

from goldenhour.domain.errors import InputError
from goldenhour.services.journal.adapters import journal_for
from goldenhour.services.journal.kafka import needs
from goldenhour.services.runtime.config import Storage
from tests.chaos.rig import PATIENCE_S
from tests.harness import eventually
from tests.support import ROOT, run_cli

from .topics import FOR_EVER, create, deny


@pytest.fixture
def storage(system):
    return Storage(kafka=system.kafka, topic_prefix=system.prefix, partitions=1)


def opened(storage, service="intake", job=None):
    async def run():
        journal = journal_for(storage, service)
        try:
            await journal.open()
            return await job(journal) if job else len(journal.partitions())
        finally:
            await journal.close()

    return asyncio.run(run())


def add_partitions(admin, prefix, count):
    names = [prefix + name for name in ("journal", "snapshots", "base-snapshots")]
    admin.create_partitions(dict.fromkeys(names, count))
    eventually(
        lambda: {len(each["partitions"]) for each in admin.describe_topics(names)} == {count}, PATIENCE_S
    )


def test_added_partitions_are_refused_even_after_a_purge_until_the_first_count_is_given(storage, admin):
    opened(storage, job=lambda journal: journal.save_snapshot(0, 1, b"as purge does", "base"))
    add_partitions(admin, storage.topic_prefix, 3)
    for given, count in ((None, 3), (2, 2)):
        with pytest.raises(
            InputError, match=f"written with 1 partitions, not {count}.*--journal-partitions 1"
        ):
            opened(replace(storage, journal_partitions=given))
    assert opened(replace(storage, journal_partitions=1)) == 1


def test_partitions_added_before_the_count_was_recorded_are_told_by_the_keys(storage, admin):
    async def write_as_released(journal):
        await journal.append([(f"town-{number}", b"an entry") for number in range(8)])

    opened(storage, job=write_as_released)
    admin.delete_topics([name := f"{storage.topic_prefix}base-snapshots"])
    eventually(lambda: name not in admin.list_topics(), PATIENCE_S)
    create(admin, name, **FOR_EVER)
    add_partitions(admin, storage.topic_prefix, 2)
    with pytest.raises(InputError, match="was not written with 2 partitions"):
        opened(storage)
    assert opened(replace(storage, journal_partitions=1)) == 1


def test_one_run_names_every_topic_setting_and_right_that_is_amiss(system, storage, admin):
    prefix = system.prefix
    create(admin, f"{prefix}journal", 2, **FOR_EVER)
    create(admin, f"{prefix}base-snapshots", 1, **FOR_EVER)
    create(admin, f"{prefix}snapshots", 2, **FOR_EVER)
    create(admin, f"{prefix}calls", **{"cleanup.policy": "compact"})
    create(admin, f"{prefix}dead-letters", **{"max.message.bytes": "5000"})
    for topic, right in [
        ("snapshots", "DELETE"),
        ("snapshots", "DESCRIBE_CONFIGS"),
        ("dead-letters", "WRITE"),
        ("plans", "CREATE"),
    ]:
        deny(admin, prefix + topic, right)
    deny(admin, f"{prefix}goldenhour-router", "READ", ResourceType.GROUP)

    done = run_cli("check-kafka", *system.storage, timeout=PATIENCE_S)
    lines = done.stdout.replace(prefix, "").splitlines()
    expected = [
        "warning: topic 'journal' should have max.message.bytes=8000000, not 1048588",
        "warning: topic 'snapshots': this user lacks Delete",
        "error: topic 'snapshots': this user lacks DescribeConfigs",
        "error: topic 'calls' needs cleanup.policy=delete, not compact",
        "error: topic 'calls' needs message.timestamp.type=LogAppendTime, not CreateTime",
        "error: topic 'dead-letters': this user lacks Write",
        "error: topic 'dead-letters' needs max.message.bytes=1000000",
        "error: topic 'plans': it does not exist",
        "error: group 'goldenhour-router': this user lacks Read",
        "error: topic 'base-snapshots' needs 2 partitions",
    ]
    assert done.returncode == 1 and len(lines) == len(expected), done.stdout + done.stderr
    assert [line[: len(start)] for line, start in zip(lines, expected, strict=True)] == expected
    with pytest.raises(
        InputError, match=r"calls' needs cleanup.policy=delete.*dead-letters': this user lacks Write"
    ):
        opened(storage, "intake")


def test_a_cluster_that_the_services_set_up_passes(system):
    done = run_cli("check-kafka", "--create", "--partitions", 1, *system.storage, timeout=PATIENCE_S)
    assert (done.returncode, done.stdout) == (0, "The services can run on this cluster.\n")


def test_a_topic_that_is_refused_for_good_ends_the_wait_with_the_reason(storage, monkeypatch):
    with pytest.raises(InputError, match=r"'not allowed/journal'.*(invalid|illegal)"):
        opened(replace(storage, topic_prefix="not allowed/"))
    monkeypatch.setitem(needs.REQUIRED, "calls", {"cleanup.policy": "shred"})
    with pytest.raises(InputError, match=r"calls': it does not exist, and Create is refused: .*shred"):
        opened(storage)


def test_a_setting_that_is_only_preferred_is_done_without_if_it_is_refused(storage, monkeypatch):
    monkeypatch.setattr(needs, "preferred", lambda role, copies: {"max.message.bytes": "-5"})
    assert opened(storage) == 1


def test_without_the_right_to_delete_a_snapshot_is_saved_all_the_same(storage, admin, caplog):
    async def save_twice(journal):
        for offset in (1, 2):
            await journal.save_snapshot(0, offset, b"snapshot %d" % offset, "latest")
        return await journal.load_snapshot(0, "latest")

    deny(admin, f"{storage.topic_prefix}snapshots", "DELETE")
    assert opened(storage, "dispatch", save_twice) == b"snapshot 2"
    assert "old snapshots could not be deleted" in caplog.text


def test_the_manual_lists_each_right_and_setting():
    rows = (ROOT / "docs/kafka.md").read_text().splitlines()
    for topic, settings in needs.REQUIRED.items():
        said = " ".join(row for row in rows if row.startswith(f"| `{topic}` |"))
        wanted = [
            *needs.rights_to(topic, needs.RIGHTS),
            *(f"{name}={value}" for name, value in settings.items()),
        ]
        assert [each for each in wanted if each not in said] == []
