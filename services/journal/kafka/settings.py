"""Groups, partitioning and credentials, stated once for every Kafka client."""

import ssl
from functools import lru_cache
from typing import Any

from kafka.partitioner.default import murmur2

from goldenhour.domain.errors import InputError

from ...runtime.config import Storage

SESSION_S = 6  # the least that a broker allows by default; a dead replica is replaced after it
HEARTBEAT_S, JOIN_S = 1, 60
SASL_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")


def group_of(storage: Storage, service: str) -> str:
    return f"{storage.topic_prefix}goldenhour-{service}"


@lru_cache(1024)
def partition_of(key: str, partitions: int) -> int:
    """As Kafka's own producers, Faust's and kafka-python's place a key."""
    return int(murmur2(key.encode()) & 0x7FFFFFFF) % partitions


def connection(storage: Storage) -> dict[str, Any]:
    """Keyword arguments that kafka-python and aiokafka both take."""
    servers = [server.strip() for server in (storage.kafka or "").split(",")]
    if not all(server.rpartition(":")[0] and server.rpartition(":")[2].isdigit() for server in servers):
        raise InputError(f"--kafka: expected HOST:PORT, not '{storage.kafka}'")
    settings: dict[str, Any] = {"bootstrap_servers": servers, "security_protocol": "PLAINTEXT"}
    if storage.kafka_tls or storage.kafka_ca or storage.kafka_cert:
        settings |= {"security_protocol": "SSL", "ssl_context": _tls(storage)}
    if storage.kafka_sasl:
        if storage.kafka_sasl.upper() not in SASL_MECHANISMS:
            raise InputError(f"--kafka-sasl: expected one of {', '.join(SASL_MECHANISMS)}")
        if not (storage.kafka_user and storage.kafka_password):
            raise InputError("--kafka-sasl needs --kafka-user and GOLDENHOUR_KAFKA_PASSWORD")
        settings |= {
            "security_protocol": f"SASL_{settings['security_protocol']}",
            "sasl_mechanism": storage.kafka_sasl.upper(),
            "sasl_plain_username": storage.kafka_user,
            "sasl_plain_password": storage.kafka_password,
        }
    elif storage.kafka_user or storage.kafka_password:
        raise InputError("a Kafka user or password needs --kafka-sasl")
    return settings


def _tls(storage: Storage) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=storage.kafka_ca)
        if storage.kafka_cert:
            context.load_cert_chain(storage.kafka_cert, storage.kafka_key)
    except OSError as error:
        files = ", ".join(map(str, filter(None, (storage.kafka_ca, storage.kafka_cert, storage.kafka_key))))
        raise InputError(f"{files}: unusable for TLS: {error.strerror}") from None
    return context
