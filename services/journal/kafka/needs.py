"""What each service needs of a cluster. docs/kafka.md lists the same."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

ENTRY_BYTES = 8_000_000  # the most that some managed clusters allow
_LEAST_BYTES = 1_000_000

_FOR_EVER = {"retention.ms": "-1", "retention.bytes": "-1", "cleanup.policy": "delete"}
REQUIRED: dict[str, dict[str, str]] = {
    **dict.fromkeys(("journal", "snapshots", "base-snapshots"), _FOR_EVER),
    "calls": {"cleanup.policy": "delete", "message.timestamp.type": "LogAppendTime"},
    **{topic: {"cleanup.policy": "delete"} for topic in ("dead-letters", "plans")},
}
_WHY = {
    "cleanup.policy": "Kafka would keep only one message for each region",
    "message.timestamp.type": "a sender's slow clock would make its reports late",
}

_FOLLOWS = dict.fromkeys(("journal", "snapshots", "base-snapshots"), "Read DescribeConfigs")
_PROPOSES = _FOLLOWS | {"journal": "Read Write DescribeConfigs"}
RIGHTS = {
    "intake": _PROPOSES | {"calls": "Read DescribeConfigs", "dead-letters": "Write"},
    "dispatch": _FOLLOWS | {"snapshots": "Read Write DescribeConfigs Delete", "plans": "Write Read"},
    **dict.fromkeys(("router", "fallback", "coverage"), _PROPOSES),
}
_WITHOUT = {
    ("snapshots", "Delete"): ", so old snapshots pile up",
    ("plans", "Read"): ", so a standby repeats plans that are already published",
}


class Problem(NamedTuple):
    """A service does not start with one that is `fatal`."""

    text: str
    fatal: bool = True


def rights_to(topic: str, services: Collection[str]) -> set[str]:
    """Whatever is not a service, such as `audit`, only reads the journal."""
    return {right for each in services for right in RIGHTS.get(each, _FOLLOWS).get(topic, "").split()}


def amiss(topic: str, lacking: set[str], settings: Mapping[str, str], copies: int) -> Iterator[Problem]:
    """Each text follows the topic's name."""
    for right in sorted(lacking):
        harm = _WITHOUT.get((topic, right), "")
        yield Problem(f": this user lacks {right}{harm}", not harm)
    for name, value in REQUIRED[topic].items():
        if settings.get(name, value) != value:
            harm = _WHY.get(name, "Kafka would delete open calls from it")
            yield Problem(f" needs {name}={value}, not {settings[name]}, or {harm}", topic != "plans")
    if (size := int(settings.get("max.message.bytes", ENTRY_BYTES))) < _LEAST_BYTES:
        yield Problem(f" needs max.message.bytes={_LEAST_BYTES} or more, not {size}")
    elif topic == "journal" and size < ENTRY_BYTES:
        harm = "the router cannot improve the plan for more than some thousands of patients"
        yield Problem(f" should have max.message.bytes={ENTRY_BYTES}, not {size}, or {harm}", False)
    if topic != "plans" and copies > 2 and settings.get("min.insync.replicas") == "1":
        harm = "the loss of one broker can lose what was acknowledged"
        yield Problem(f" should have min.insync.replicas=2, or {harm}", False)


def preferred(topic: str, copies: int) -> dict[str, str]:
    """Asked for when a topic is created, and done without if the cluster refuses."""
    if topic == "plans":
        return {"retention.bytes": str(2**29), "segment.bytes": str(2**27), "compression.type": "gzip"}
    # A lone broker has no copy to fall back on, so it must reach the disk before it answers.
    durable = {"min.insync.replicas": "2"} if copies == 3 else {"flush.messages": "1"}
    large = {"max.message.bytes": str(ENTRY_BYTES)} if topic == "journal" else {}
    return durable | large | {"unclean.leader.election.enable": "false"}
