"""Creating topics, checking them and trimming them, with kafka-python. It blocks, so callers use a thread."""

from collections.abc import Collection
from typing import Any, NamedTuple

from kafka import KafkaAdminClient, OffsetAndMetadata, TopicPartition, errors
from kafka.admin import ConfigResource

from ...runtime.config import Storage
from . import needs
from .needs import Problem
from .settings import connection, group_of

_TIMEOUTS = {"request_timeout_ms": 10_000, "bootstrap_timeout_ms": 5_000}
_ONLY_TOO_EARLY = errors.InvalidReplicationFactorError  # brokers that have not all joined


class Survey(NamedTuple):
    """The topics that were found, named without their prefix, and all that is amiss."""

    problems: list[Problem]
    partitions: dict[str, int]
    ids: dict[str, str]


def survey(storage: Storage, services: Collection[str], create: bool = False) -> Survey:
    """What these services would find. With `create`, missing topics are made first."""
    found = Survey([], {}, {})
    with KafkaAdminClient(**connection(storage), **_TIMEOUTS) as admin:
        brokers = admin.describe_cluster()["brokers"]
        for topic in needs.REQUIRED:
            [facts] = admin.describe_topics([name := storage.topic_prefix + topic])
            refusal = ""
            if create and facts["error_code"] == errors.UnknownTopicOrPartitionError.errno:
                count = 1 if topic == "dead-letters" else found.partitions.get("journal", storage.partitions)
                refusal = _create(admin, topic, name, count, min(len(brokers), 3))
                [facts] = admin.describe_topics([name])
                if facts["error_code"] and not refusal:
                    raise ConnectionError(name)  # this broker has yet to hear of it
            if not facts["error_code"]:
                found.partitions[topic] = len(facts["partitions"])
                found.ids[topic] = str(facts.get("topic_id"))
            if rights := needs.rights_to(topic, services):
                amiss = _amiss(admin, topic, facts, rights, refusal)
                found.problems.extend(Problem(f"topic '{name}'{text}", fatal) for text, fatal in amiss)
        # A commit to a partition that cannot exist changes nothing, and needs the same right as joining.
        # Any broker checks that right, so there is no waiting for a new cluster to have a coordinator.
        nowhere = {TopicPartition(f"{storage.topic_prefix}journal", 2**31 - 1): OffsetAndMetadata(0, "", -1)}
        members = sorted(needs.RIGHTS.keys() & services) + ["intake-calls"] * ("intake" in services)
        for group in (group_of(storage, each) for each in members):
            replies = admin.alter_group_offsets(group, nowhere, brokers[0]["broker_id"])
            if errors.GroupAuthorizationFailedError in replies.values():
                found.problems.append(Problem(f"group '{group}': this user lacks Read"))
    return found


def _create(admin: Any, topic: str, name: str, partitions: int, copies: int) -> str:
    """The broker's reason, if it refuses for good."""
    layout = {"num_partitions": partitions, "replication_factor": copies}
    wanted = needs.preferred(topic, copies)
    for extra in (wanted, {key: wanted[key] for key in wanted if key.startswith(("max.", "min."))}, {}):
        asked = {name: layout | {"configs": needs.REQUIRED[topic] | extra}}
        [reply] = admin.create_topics(asked, raise_errors=False)["topics"]
        error = errors.for_code(reply["error_code"])
        if error in (errors.NoError, errors.TopicAlreadyExistsError, _ONLY_TOO_EARLY) or error.retriable:
            admin.wait_for_topics([name])
            return ""
    return f", and Create is refused: {reply['error_message'] or error.description}"


def _amiss(admin: Any, topic: str, facts: dict[str, Any], rights: set[str], refusal: str) -> list[Problem]:
    name, error = facts["name"], errors.for_code(facts["error_code"])
    if error is errors.UnknownTopicOrPartitionError:
        return [Problem(f": it does not exist{refusal}")]
    if error is errors.TopicAuthorizationFailedError:
        return [Problem(f": this user lacks Describe, {', '.join(sorted(rights))}")]
    if error is not errors.NoError:
        if error.retriable:
            raise error()
        return [Problem(f": {error.description}")]
    held = {each.title().replace("_", "") for each in facts.get("authorized_operations") or ()}
    described = admin.describe_configs([ConfigResource("TOPIC", name)], config_filter="all")["topic"][name]
    settings = {key: each["value"] for key, each in described.items()}
    if not settings and "DescribeConfigs" in held & rights:
        raise ConnectionError(name)  # this broker has yet to hear of it
    # Not every cluster says what is held. Without that one right, kafka-python silently gives no settings.
    lacking = rights - held if held else set() if settings else rights & {"DescribeConfigs"}
    return [*needs.amiss(topic, lacking, settings, len(facts["partitions"][0]["replica_nodes"]))]


def delete_before(storage: Storage, topic: str, partition: int, offset: int) -> None:
    with KafkaAdminClient(**connection(storage), **_TIMEOUTS) as admin:
        admin.delete_records({TopicPartition(storage.topic_prefix + topic, partition): offset})
