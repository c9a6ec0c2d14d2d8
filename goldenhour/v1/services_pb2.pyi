from goldenhour.v1 import board_pb2 as _board_pb2
from goldenhour.v1 import coverage_pb2 as _coverage_pb2
from goldenhour.v1 import events_pb2 as _events_pb2
from goldenhour.v1 import places_pb2 as _places_pb2
from goldenhour.v1 import routing_pb2 as _routing_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Receipt(_message.Message):
    __slots__ = ("event_id", "accepted", "reason", "patients", "warnings")
    EVENT_ID_FIELD_NUMBER: _ClassVar[int]
    ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    PATIENTS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    event_id: str
    accepted: bool
    reason: str
    patients: _containers.RepeatedScalarFieldContainer[str]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, event_id: _Optional[str] = ..., accepted: _Optional[bool] = ..., reason: _Optional[str] = ..., patients: _Optional[_Iterable[str]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class ReportCallRequest(_message.Message):
    __slots__ = ("region", "call")
    REGION_FIELD_NUMBER: _ClassVar[int]
    CALL_FIELD_NUMBER: _ClassVar[int]
    region: str
    call: _events_pb2.Call
    def __init__(self, region: _Optional[str] = ..., call: _Optional[_Union[_events_pb2.Call, _Mapping]] = ...) -> None: ...

class ReportCallResponse(_message.Message):
    __slots__ = ("receipt",)
    RECEIPT_FIELD_NUMBER: _ClassVar[int]
    receipt: Receipt
    def __init__(self, receipt: _Optional[_Union[Receipt, _Mapping]] = ...) -> None: ...

class ReportRequest(_message.Message):
    __slots__ = ("events",)
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    events: _containers.RepeatedCompositeFieldContainer[_events_pb2.Event]
    def __init__(self, events: _Optional[_Iterable[_Union[_events_pb2.Event, _Mapping]]] = ...) -> None: ...

class ReportResponse(_message.Message):
    __slots__ = ("receipts",)
    RECEIPTS_FIELD_NUMBER: _ClassVar[int]
    receipts: _containers.RepeatedCompositeFieldContainer[Receipt]
    def __init__(self, receipts: _Optional[_Iterable[_Union[Receipt, _Mapping]]] = ...) -> None: ...

class ReportDocumentRequest(_message.Message):
    __slots__ = ("region", "body")
    REGION_FIELD_NUMBER: _ClassVar[int]
    BODY_FIELD_NUMBER: _ClassVar[int]
    region: str
    body: bytes
    def __init__(self, region: _Optional[str] = ..., body: _Optional[bytes] = ...) -> None: ...

class ReportDocumentResponse(_message.Message):
    __slots__ = ("receipts",)
    RECEIPTS_FIELD_NUMBER: _ClassVar[int]
    receipts: _containers.RepeatedCompositeFieldContainer[Receipt]
    def __init__(self, receipts: _Optional[_Iterable[_Union[Receipt, _Mapping]]] = ...) -> None: ...

class ListRegionsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListRegionsResponse(_message.Message):
    __slots__ = ("regions", "folders")
    class FoldersEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    FOLDERS_FIELD_NUMBER: _ClassVar[int]
    regions: _containers.RepeatedScalarFieldContainer[str]
    folders: _containers.ScalarMap[str, str]
    def __init__(self, regions: _Optional[_Iterable[str]] = ..., folders: _Optional[_Mapping[str, str]] = ...) -> None: ...

class GetPlanRequest(_message.Message):
    __slots__ = ("region",)
    REGION_FIELD_NUMBER: _ClassVar[int]
    region: str
    def __init__(self, region: _Optional[str] = ...) -> None: ...

class GetPlanResponse(_message.Message):
    __slots__ = ("plan",)
    PLAN_FIELD_NUMBER: _ClassVar[int]
    plan: _board_pb2.LivePlan
    def __init__(self, plan: _Optional[_Union[_board_pb2.LivePlan, _Mapping]] = ...) -> None: ...

class WatchPlanRequest(_message.Message):
    __slots__ = ("region", "min_interval_s", "changes_only")
    REGION_FIELD_NUMBER: _ClassVar[int]
    MIN_INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    CHANGES_ONLY_FIELD_NUMBER: _ClassVar[int]
    region: str
    min_interval_s: float
    changes_only: bool
    def __init__(self, region: _Optional[str] = ..., min_interval_s: _Optional[float] = ..., changes_only: _Optional[bool] = ...) -> None: ...

class WatchPlanResponse(_message.Message):
    __slots__ = ("plan", "partial", "removed_routes", "removed_patients", "removed_units")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    PARTIAL_FIELD_NUMBER: _ClassVar[int]
    REMOVED_ROUTES_FIELD_NUMBER: _ClassVar[int]
    REMOVED_PATIENTS_FIELD_NUMBER: _ClassVar[int]
    REMOVED_UNITS_FIELD_NUMBER: _ClassVar[int]
    plan: _board_pb2.LivePlan
    partial: bool
    removed_routes: _containers.RepeatedScalarFieldContainer[str]
    removed_patients: _containers.RepeatedScalarFieldContainer[str]
    removed_units: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, plan: _Optional[_Union[_board_pb2.LivePlan, _Mapping]] = ..., partial: _Optional[bool] = ..., removed_routes: _Optional[_Iterable[str]] = ..., removed_patients: _Optional[_Iterable[str]] = ..., removed_units: _Optional[_Iterable[str]] = ...) -> None: ...

class ExplainChoiceRequest(_message.Message):
    __slots__ = ("region", "patient")
    REGION_FIELD_NUMBER: _ClassVar[int]
    PATIENT_FIELD_NUMBER: _ClassVar[int]
    region: str
    patient: str
    def __init__(self, region: _Optional[str] = ..., patient: _Optional[str] = ...) -> None: ...

class ExplainChoiceResponse(_message.Message):
    __slots__ = ("explanation",)
    EXPLANATION_FIELD_NUMBER: _ClassVar[int]
    explanation: _board_pb2.Explanation
    def __init__(self, explanation: _Optional[_Union[_board_pb2.Explanation, _Mapping]] = ...) -> None: ...

class GetMapRequest(_message.Message):
    __slots__ = ("region", "with_streets")
    REGION_FIELD_NUMBER: _ClassVar[int]
    WITH_STREETS_FIELD_NUMBER: _ClassVar[int]
    region: str
    with_streets: bool
    def __init__(self, region: _Optional[str] = ..., with_streets: _Optional[bool] = ...) -> None: ...

class Line(_message.Message):
    __slots__ = ("coordinates", "closure")
    COORDINATES_FIELD_NUMBER: _ClassVar[int]
    CLOSURE_FIELD_NUMBER: _ClassVar[int]
    coordinates: _containers.RepeatedScalarFieldContainer[float]
    closure: str
    def __init__(self, coordinates: _Optional[_Iterable[float]] = ..., closure: _Optional[str] = ...) -> None: ...

class GetMapResponse(_message.Message):
    __slots__ = ("name", "timezone", "sites", "streets", "closed", "knows_streets", "grades", "own_hospitals")
    NAME_FIELD_NUMBER: _ClassVar[int]
    TIMEZONE_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    STREETS_FIELD_NUMBER: _ClassVar[int]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    KNOWS_STREETS_FIELD_NUMBER: _ClassVar[int]
    GRADES_FIELD_NUMBER: _ClassVar[int]
    OWN_HOSPITALS_FIELD_NUMBER: _ClassVar[int]
    name: str
    timezone: str
    sites: _containers.RepeatedCompositeFieldContainer[_events_pb2.Site]
    streets: _containers.RepeatedCompositeFieldContainer[Line]
    closed: _containers.RepeatedCompositeFieldContainer[Line]
    knows_streets: bool
    grades: _containers.RepeatedCompositeFieldContainer[Grade]
    own_hospitals: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., timezone: _Optional[str] = ..., sites: _Optional[_Iterable[_Union[_events_pb2.Site, _Mapping]]] = ..., streets: _Optional[_Iterable[_Union[Line, _Mapping]]] = ..., closed: _Optional[_Iterable[_Union[Line, _Mapping]]] = ..., knows_streets: _Optional[bool] = ..., grades: _Optional[_Iterable[_Union[Grade, _Mapping]]] = ..., own_hospitals: _Optional[_Iterable[str]] = ...) -> None: ...

class SolveRequest(_message.Message):
    __slots__ = ("scenario", "method", "time_limit_s", "seed", "iterations", "region")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_S_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    REGION_FIELD_NUMBER: _ClassVar[int]
    scenario: _routing_pb2.Scenario
    method: str
    time_limit_s: float
    seed: int
    iterations: int
    region: str
    def __init__(self, scenario: _Optional[_Union[_routing_pb2.Scenario, _Mapping]] = ..., method: _Optional[str] = ..., time_limit_s: _Optional[float] = ..., seed: _Optional[int] = ..., iterations: _Optional[int] = ..., region: _Optional[str] = ...) -> None: ...

class SolveResponse(_message.Message):
    __slots__ = ("plan",)
    PLAN_FIELD_NUMBER: _ClassVar[int]
    plan: _routing_pb2.Plan
    def __init__(self, plan: _Optional[_Union[_routing_pb2.Plan, _Mapping]] = ...) -> None: ...

class CoverRequest(_message.Message):
    __slots__ = ("problem", "method", "time_limit_s", "seed", "iterations", "region")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_S_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    REGION_FIELD_NUMBER: _ClassVar[int]
    problem: _coverage_pb2.CoverageProblem
    method: str
    time_limit_s: float
    seed: int
    iterations: int
    region: str
    def __init__(self, problem: _Optional[_Union[_coverage_pb2.CoverageProblem, _Mapping]] = ..., method: _Optional[str] = ..., time_limit_s: _Optional[float] = ..., seed: _Optional[int] = ..., iterations: _Optional[int] = ..., region: _Optional[str] = ...) -> None: ...

class CoverResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: _coverage_pb2.CoverageResult
    def __init__(self, result: _Optional[_Union[_coverage_pb2.CoverageResult, _Mapping]] = ...) -> None: ...

class GetCoverageRequest(_message.Message):
    __slots__ = ("region",)
    REGION_FIELD_NUMBER: _ClassVar[int]
    region: str
    def __init__(self, region: _Optional[str] = ...) -> None: ...

class GetCoverageResponse(_message.Message):
    __slots__ = ("covered_once", "covered_twice", "r1_min", "standard", "gaps")
    COVERED_ONCE_FIELD_NUMBER: _ClassVar[int]
    COVERED_TWICE_FIELD_NUMBER: _ClassVar[int]
    R1_MIN_FIELD_NUMBER: _ClassVar[int]
    STANDARD_FIELD_NUMBER: _ClassVar[int]
    GAPS_FIELD_NUMBER: _ClassVar[int]
    covered_once: float
    covered_twice: float
    r1_min: float
    standard: float
    gaps: _containers.RepeatedCompositeFieldContainer[_places_pb2.Location]
    def __init__(self, covered_once: _Optional[float] = ..., covered_twice: _Optional[float] = ..., r1_min: _Optional[float] = ..., standard: _Optional[float] = ..., gaps: _Optional[_Iterable[_Union[_places_pb2.Location, _Mapping]]] = ...) -> None: ...

class Grade(_message.Message):
    __slots__ = ("name", "counts_as")
    NAME_FIELD_NUMBER: _ClassVar[int]
    COUNTS_AS_FIELD_NUMBER: _ClassVar[int]
    name: str
    counts_as: str
    def __init__(self, name: _Optional[str] = ..., counts_as: _Optional[str] = ...) -> None: ...
