"""The one check of a cluster: by every service as it starts and runs, and by `goldenhour check-kafka`."""

import asyncio
import ssl
from collections.abc import Iterator
from contextlib import closing, suppress

from aiokafka import errors
from aiokafka.conn import create_conn
from aiokafka.protocol.metadata import MetadataRequest

from goldenhour.domain.errors import InputError

from ...runtime import logs, metrics
from ...runtime.config import Storage
from ...runtime.errors import UnavailableError
from .admin import Survey, survey
from .needs import Problem
from .reader import Reader, blocking
from .settings import connection, partition_of

COUNT_KEY = b"partitions"  # among the first partition's base snapshots: how many the journal started with

_AMISS = metrics.gauge("kafka_problems", "Topics, settings and rights that would stop this service starting.")
_SURVEY_S = 10.0


async def examine(storage: Storage, reader: Reader, services: list[str], create: bool) -> tuple[Survey, int]:
    """What was found, and how many partitions the journal is on record as having, or 0."""
    await _greet(storage)
    found = await blocking(None, survey, storage, services, create)
    unreadable = tuple(f"topic '{storage.topic_prefix}{name}':" for name in ("journal", "base-snapshots"))
    if any(problem.text.startswith(unreadable) for problem in found.problems):
        return found, 0
    notes = await reader.read("base-snapshots", 0)
    first = next((int(each.value) for each in notes if each.key == COUNT_KEY and each.value.isdigit()), 0)
    count, present = storage.journal_partitions or found.partitions["journal"], found.partitions["journal"]
    found.problems.extend(_miscounted(storage, found, first or count))
    if not first and (count > present or await _moved(reader, present, count)):
        advice = "give the number that it was written with as --journal-partitions"
        text = f"topic '{storage.topic_prefix}journal' was not written with {count} partitions; {advice}"
        found.problems.append(Problem(text))
    return found, first


async def _greet(storage: Storage) -> None:
    """Tell a refusal, which waiting cannot cure, from a broker that is away. To the clients they are one."""
    settings, hint = connection(storage), ""
    for server in settings.pop("bootstrap_servers"):
        host, _, port = server.rpartition(":")
        try:
            link = await create_conn(host.strip("[]"), int(port), request_timeout_ms=5_000, **settings)
            with closing(link):
                await link.send(MetadataRequest([]))  # a listener that wants SASL hangs up only now
            return
        except errors.SaslAuthenticationFailed:
            raise InputError(f"{server} refused the password of user '{storage.kafka_user}'") from None
        except (errors.UnsupportedSaslMechanismError, errors.IllegalSaslStateError):
            raise InputError(f"{server} does not offer SASL {storage.kafka_sasl}; see --kafka-sasl") from None
        except ssl.SSLCertVerificationError as error:
            why = error.verify_message
            raise InputError(f"the certificate of {server} is not trusted: {why}; see --kafka-ca") from None
        except (errors.KafkaError, ssl.SSLError, ConnectionResetError):
            # A broker that is stopping hangs up in the same way.
            hint = "; it hung up, so check --kafka-tls, --kafka-cert and --kafka-sasl against its listener"
        except OSError:
            continue
    raise UnavailableError(f"Kafka cannot be reached at {storage.kafka}{hint}")


def _miscounted(storage: Storage, found: Survey, first: int) -> Iterator[Problem]:
    if (count := storage.journal_partitions or found.partitions.get("journal", first)) != first:
        yield Problem(
            f"topic '{storage.topic_prefix}journal' was written with {first} partitions, not {count}; "
            f"its regions would move and lose their open calls. Give --journal-partitions {first} to carry on"
        )
    for name in ("snapshots", "base-snapshots"):
        if found.partitions.get(name, first) < first:
            yield Problem(f"topic '{storage.topic_prefix}{name}' needs {first} partitions, like the journal")


async def _moved(reader: Reader, present: int, count: int) -> bool:
    """With no record, as from the first release, the keys of the newest entries tell."""
    for partition in range(present):
        keys = {each.key for each in await reader.read("journal", partition, -500)}
        if any(key and partition_of(key.decode(errors="replace"), count) != partition for key in keys):
            return True
    return False


async def watch(storage: Storage, service: str, known: Survey, count: int) -> None:
    """Topics change under a running service. It says so and carries on, unless the journal has gone."""
    while True:
        await asyncio.sleep(_SURVEY_S)
        with suppress(UnavailableError, LookupError):  # a topic may go between two questions
            found = await blocking(None, survey, storage, [service])
            if found.ids.get("journal") not in (None, known.ids["journal"]):
                raise InputError(f"topic '{storage.topic_prefix}journal' has another id; it was replaced")
            found.problems.extend(_miscounted(storage, found, count))
            for problem in set(found.problems) - set(known.problems):
                logs.warning(problem.text)
            _AMISS.set(sum(problem.fatal for problem in found.problems))
            known.problems[:] = found.problems
            known.partitions.update(found.partitions)
            known.ids.update(found.ids)
