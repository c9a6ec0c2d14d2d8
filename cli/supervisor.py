"""One process a service, kept running."""

import asyncio
import fcntl
import os
import signal
import socket
import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from itertools import count, product
from pathlib import Path
from typing import IO

from goldenhour.domain.errors import InputError
from goldenhour.services.journal.service import load_regions
from goldenhour.services.runtime.access import Access
from goldenhour.services.runtime.config import SERVICES, Config, grpc_port, http_port
from goldenhour.services.runtime.waiting import together

from .options import environment
from .serve import BAD_SETTINGS

_START_S, _STOP_S, _LOOK_S = 60.0, 8.0, 1.0
_FIRST_DELAY_S, _LONGEST_DELAY_S, _STEADY_S = 0.2, 5.0, 10.0


class Supervisor:
    def __init__(self, config: Config, restart: bool = True, log: IO[bytes] | None = None) -> None:
        self._config, self._restart, self._log = config, restart, log
        self._run_folder = config.storage.data / "run"
        self._processes: dict[str, asyncio.subprocess.Process] = {}

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Check what can be checked at once, and stop every service on leaving. `watch` starts them."""
        config = self._config
        for region in load_regions(config.regions):
            for notice in region.notices:
                _say(f"note: {notice}")
        Access(config.listening)
        self._run_folder.mkdir(parents=True, exist_ok=True)
        with (self._run_folder / "lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{config.storage.data}: another `up` is using this folder") from None
            _check_ports(config)
            try:
                yield
            finally:
                await self._stop()

    async def watch(self) -> None:
        await together(*map(self._keep, SERVICES))

    async def _keep(self, service: str) -> None:
        delay = _FIRST_DELAY_S
        for attempt in count():
            started = time.monotonic()
            status = await self._run(service)
            self._pid_file(service).unlink(missing_ok=True)
            if status == BAD_SETTINGS and not attempt and time.monotonic() - started < _START_S:
                raise InputError(f"{service} cannot start; its last log line says why")
            _say(f"{service} ended with status {status}{'; restarting' * self._restart}")
            if not self._restart:
                return
            delay = (
                _FIRST_DELAY_S if time.monotonic() - started > _STEADY_S else min(2 * delay, _LONGEST_DELAY_S)
            )
            await asyncio.sleep(delay)

    async def _run(self, service: str) -> int:
        process = await self._start(service)
        while process.returncode is None:
            with suppress(OSError):  # a full disk is no reason to stop dispatching
                self._pid_file(service).write_text(f"{process.pid}\n")
                break
            await asyncio.sleep(0.5)
        ended, stopped_s = asyncio.ensure_future(process.wait()), 0.0
        # A hung service ends itself, but a stopped one cannot.
        while not (await asyncio.wait([ended], timeout=_LOOK_S))[0]:
            stopped_s = stopped_s + _LOOK_S if self._restart and _is_stopped(process.pid) else 0.0
            if stopped_s >= self._config.stall_s:
                _say(f"{service} has been stopped for {stopped_s:g} s; killing it")
                process.kill()
        return ended.result()

    async def _start(self, service: str) -> asyncio.subprocess.Process:
        config = self._config
        regions = [f"--region={folder}" for folder in config.regions]
        replica = f"--replica={socket.gethostname()}-{config.listening.port}"
        peer = replace(config.peer, port=config.listening.port)
        settings = environment(config.storage, config.listening, peer, config.console)
        process = self._processes[service] = await asyncio.create_subprocess_exec(
            *(
                sys.executable,
                "-P",
                "-m",
                "goldenhour.cli",
                "serve",
                service,
                "--supervised",
                replica,
            ),
            f"--stall-s={config.stall_s}",
            *regions,
            stdin=asyncio.subprocess.PIPE,
            stdout=self._log,
            stderr=self._log,
            # The services are many and their matrices small: a pool of spinning threads each only costs.
            env={"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2", **os.environ, **settings},
        )
        return process

    async def _stop(self) -> None:
        alive = [process for process in self._processes.values() if process.returncode is None]
        for numbers in (
            (signal.SIGTERM, signal.SIGCONT),
            (signal.SIGKILL,),
        ):  # a paused one must wake to stop
            for process, number in product(alive, numbers):
                if process.returncode is None:
                    with suppress(ProcessLookupError):
                        os.kill(process.pid, number)
            with suppress(TimeoutError):
                await asyncio.wait_for(asyncio.gather(*(process.wait() for process in alive)), _STOP_S)
        for service in self._processes:
            self._pid_file(service).unlink(missing_ok=True)

    def _pid_file(self, service: str) -> Path:
        return self._run_folder / f"{service}.pid"


def _is_stopped(pid: int) -> bool:
    with suppress(ChildProcessError):
        return hasattr(os, "waitid") and bool(os.waitid(os.P_PID, pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT))
    return False


def _say(message: str) -> None:
    with suppress(OSError):  # the log may be on the disk that is full
        print(message, file=sys.stderr)


def _check_ports(config: Config) -> None:
    listening = config.listening
    family = socket.AF_INET6 if ":" in listening.listen else socket.AF_INET
    for port in (place(listening.port, service) for service in SERVICES for place in (grpc_port, http_port)):
        try:
            socket.create_server((listening.listen, port), family=family).close()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown address"
            raise InputError(f"cannot listen on {listening.listen}:{port}: {cause}; try --port") from None
