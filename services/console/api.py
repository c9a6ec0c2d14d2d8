"""What the page asks for. Each route is a gRPC call, made with the token of whoever is asking."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

import grpc
import msgspec
from aiohttp import web
from google.protobuf import json_format
from google.protobuf.message import Message

from goldenhour.domain.errors import InputError
from goldenhour.v1 import events_pb2
from goldenhour.v1 import services_pb2 as pb

from ..runtime import metrics
from ..runtime.access import Access, Caller, Role, UnknownTokenError
from ..runtime.client import Client
from ..runtime.config import SERVICES
from ..runtime.partial_plans import WholePlan
from ..runtime.wire import plain

_PAGES = metrics.gauge("console_pages", "Pages that are following a plan.")
_ACTIONS = metrics.counter("console_actions", "Dispatchers' actions, by what became of them.", "outcome")
_WATCHED = tuple(service for service in SERVICES if service != "console")
_PLAN_INTERVAL_S = 0.4
_PATIENCE_S = 10.0

for _outcome in ("accepted", "refused"):
    _ACTIONS.labels(_outcome)

_Route = Callable[[web.Request, Caller], Awaitable[web.StreamResponse]]


class Api:
    def __init__(self, client: Client, access: Access, tile_url: str | None) -> None:
        self._client, self._access, self._tile_url = client, access, tile_url

    def routes(self) -> list[web.RouteDef]:
        return [
            self._route("GET", "session", "view", self._session),
            self._route("GET", "status", "view", self._status),
            self._route("GET", "map", "view", self._map),
            self._route("GET", "plans", "view", self._plans),
            self._route("GET", "coverage", "view", self._coverage),
            self._route("GET", "why", "view", self._why),
            self._route("POST", "events", "dispatch", self._act),
        ]

    def _route(self, method: str, name: str, role: Role, answer: _Route) -> web.RouteDef:
        async def guarded(request: web.Request) -> web.StreamResponse:
            caller = self._access.caller(request.headers.get("Authorization"))
            caller.require(role)
            return await answer(request, caller)

        return web.route(method, f"/api/{name}", guarded)

    async def _session(self, request: web.Request, caller: Caller) -> web.Response:
        served = await _ask(self._client.dispatch.ListRegions, pb.ListRegionsRequest(), request)
        regions = plain(served)["regions"]
        return _json({"name": caller.name, "role": caller.role, "regions": regions, "tiles": self._tile_url})

    async def _status(self, request: web.Request, caller: Caller) -> web.Response:
        health = await asyncio.gather(*map(self._client.health, _WATCHED))
        return _json(dict(zip(_WATCHED, health, strict=True)))

    async def _map(self, request: web.Request, caller: Caller) -> web.Response:
        asked = pb.GetMapRequest(region=_region(request), with_streets="streets" in request.query)
        return _json(plain(await _ask(self._client.dispatch.GetMap, asked, request)))

    async def _coverage(self, request: web.Request, caller: Caller) -> web.Response:
        asked = pb.GetCoverageRequest(region=_region(request))
        return _json(plain(await _ask(self._client.coverage.GetCoverage, asked, request)))

    async def _why(self, request: web.Request, caller: Caller) -> web.Response:
        asked = pb.ExplainChoiceRequest(region=_region(request), patient=request.query.get("patient", ""))
        return _json(plain(await _ask(self._client.dispatch.ExplainChoice, asked, request))["explanation"])

    async def _plans(self, request: web.Request, caller: Caller) -> web.StreamResponse:
        """One plan a line, until either side goes away. The page then asks again."""
        asked = pb.WatchPlanRequest(
            region=_region(request), min_interval_s=_PLAN_INTERVAL_S, changes_only=True
        )
        whole = WholePlan()
        stream = self._client.dispatch.WatchPlan(asked, metadata=_credentials(request))
        response = web.StreamResponse(
            headers={"Content-Type": "application/x-ndjson", "X-Accel-Buffering": "no"}
        )
        try:
            reply = await stream.read()  # first, so that a refusal still gets its own status
            with _PAGES.track_inprogress(), suppress(grpc.RpcError, ConnectionError):
                await response.prepare(request)
                while reply is not grpc.aio.EOF:
                    await response.write(whole.after(reply) + b"\n")
                    reply = await stream.read()
        finally:
            stream.cancel()
        return response

    async def _act(self, request: web.Request, caller: Caller) -> web.Response:
        event = _event(await request.read())
        # Intake puts a token's name first. Without tokens there is only the dispatcher's word.
        event.by = "console" if caller.name else event.by.strip() or "dispatcher"
        reply = await _ask(self._client.intake.Report, pb.ReportRequest(events=[event]), request)
        receipt = plain(reply)["receipts"][0]
        accepted = receipt.setdefault("accepted", False)
        _ACTIONS.labels("accepted" if accepted else "refused").inc()
        return _json(receipt)


def _event(body: bytes) -> events_pb2.Event:
    try:
        if not body.lstrip().startswith(b"{"):
            raise ValueError("expected a JSON object")
        event = json_format.Parse(body, events_pb2.Event())
    except (json_format.ParseError, ValueError) as error:
        raise InputError(f"not an event: {str(error)[:300]}") from None
    if event.settings_changed.HasField("clock_speed"):
        raise InputError("clock_speed: only a replay changes it")
    event.ClearField("at")  # a browser's clock must not decide which report is the newer
    return event


def _region(request: web.Request) -> str:
    return request.query.get("region", "")


def _credentials(request: web.Request) -> list[tuple[str, str]]:
    """Never the console's own --token: the services must see who is really asking."""
    header = request.headers.get("Authorization", "")
    if not (header.isascii() and header.isprintable()):
        raise UnknownTokenError("the token is not known")
    return [("authorization", header)] if header else []


async def _ask(method: Callable[..., Awaitable[Message]], asked: Message, request: web.Request) -> Message:
    return await method(asked, metadata=_credentials(request), timeout=_PATIENCE_S)


def _json(value: object) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), content_type="application/json")
