"""`goldenhour check-kafka`: whether a cluster gives the services what they need."""

import asyncio
from typing import Annotated

import typer

from goldenhour.domain.errors import InputError
from goldenhour.services.journal.kafka.check import examine
from goldenhour.services.journal.kafka.needs import RIGHTS, Problem
from goldenhour.services.journal.kafka.reader import Reader
from goldenhour.services.runtime.config import Storage
from goldenhour.services.runtime.errors import UnavailableError

from .options import with_settings
from .terminal import printable


@with_settings
def command(
    storage: Storage,
    service: Annotated[
        list[str] | None, typer.Option(help="Only what this service needs; repeat it for more.")
    ] = None,
    create: Annotated[bool, typer.Option(help="Create missing topics first, as the services do.")] = False,
) -> None:
    """Names each topic, setting and right that is amiss, and exits 1 if a service would refuse to start.

    Give it the Kafka flags of `up`. Without --create it changes nothing.
    """
    if not storage.kafka:
        raise InputError("name the cluster with --kafka HOST:PORT")
    if unknown := sorted(set(service or ()) - set(RIGHTS)):
        raise InputError(f"--service: expected one of {', '.join(RIGHTS)}, not '{unknown[0]}'")
    problems = asyncio.run(_problems(storage, service or list(RIGHTS), create))
    for problem in problems:
        print(printable(f"{'error' if problem.fatal else 'warning'}: {problem.text}"))
    if any(problem.fatal for problem in problems):
        raise typer.Exit(1)
    print("The services can run on this cluster.")


async def _problems(storage: Storage, services: list[str], create: bool) -> list[Problem]:
    reader = Reader(storage)
    try:
        return (await examine(storage, reader, services, create))[0].problems
    except UnavailableError as error:
        raise InputError(str(error)) from None
    finally:
        reader.close()
