"""A roster as sentences and tables, and as one HTML page that needs no script and no network."""

from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import NamedTuple

from ..domain.record import WEEKDAYS
from ..domain.region import Region
from ..domain.shifts import hours_of, unit_hours_of
from ..simulation import reports
from ..simulation.reports.charts import LINE_COLOURS, line_chart
from ..simulation.reports.markup import bullets, figure_row, html_table, legend
from ..simulation.reports.report import ByPriority
from ..simulation.reports.summary import Table
from ..simulation.reports.wording import minutes, share
from .check import late_among
from .roster import Roster


class Check(NamedTuple):
    """Replays of the calls that `log` names, with the roster, and with the region's own fleet."""

    log: str
    roster: ByPriority
    today: ByPriority


def findings(roster: Roster, check: Check, region: Region) -> Iterator[str]:
    priority = roster.week.priority
    yield (
        f"{roster.unit_hours:,g} unit-hours a week in {len(roster.vehicles):,} rows, "
        f"with {roster.on_duty.min()} to {roster.on_duty.max()} crews on duty."
    )
    yield f"The queueing model expects {share(roster.late_share)} of {priority} calls to be late."
    late, calls = late_among(check.roster, region.settings, priority)
    if calls:
        today = share(late_among(check.today, region.settings, priority)[0])
        hours = unit_hours_of(region.vehicles)
        against = f", against {today} with today's {hours:,g} unit-hours" if check.today else ""
        yield f"Replaying {check.log} under closest, {share(late)} of {calls:,} were{against}."


def page(roster: Roster, check: Check, region: Region) -> str:
    template = Template(files(reports).joinpath("page.html").read_text(encoding="utf-8"))
    title = f"{region.settings.name or region.id}: a week's roster"
    return template.substitute(title=escape(title), body="\n".join(_sections(roster, check, region)))


def _sections(roster: Roster, check: Check, region: Region) -> Iterator[str]:
    yield bullets(list(findings(roster, check, region)), "findings")
    yield bullets(roster.notices, "note")
    table = _check_table(check)
    yield f"<h2>{escape(table.title)}</h2>{html_table(table)}"
    series = {"Crews that the calls keep busy": roster.week.load, "Crews on duty": roster.on_duty}
    hours, days = [f"{hour:02}" for hour in range(24)], dict[str, list[str]]()
    for number, day in enumerate(WEEKDAYS):
        lines = {name: values.reshape(7, 24)[number].tolist() for name, values in series.items()}
        days.setdefault(line_chart(hours, lines), []).append(day.title())
    yield f"<h2>Demand and crews, by hour</h2>{legend(zip(series, LINE_COLOURS, strict=False))}"
    yield figure_row(
        [("Every day" if len(days) == 1 else ", ".join(alike), chart) for chart, alike in days.items()]
    )

    budgets, late = [f"{hours:,.0f}" for hours, _ in roster.curve], [100 * late for _, late in roster.curve]
    curve = (
        f"Late {roster.week.priority} calls in the model, by unit-hours a week",
        line_chart(budgets, {"late": late}, "%"),
    )
    yield f"<h2>What another budget would buy</h2>{figure_row([curve])}<h2>In full</h2>"
    for table in (_curve_table(roster.curve), _hour_table(roster), _shift_table(roster, region)):
        yield f"<details><summary>{escape(table.title)}</summary>{html_table(table)}</details>"


def _check_table(check: Check) -> Table:
    rows = [
        [priority, name, f"{own.calls:,}", minutes(own.mean_min), minutes(own.p90_min), share(own.late_share)]
        for priority in check.roster
        for name, figures in (("this roster", check.roster), ("today's", check.today))
        if (own := figures.get(priority))
    ]
    header = ["Priority", "Fleet", "Calls", "Mean, min", "90th", "Late"]
    return Table(f"The simulator's check, on {check.log}", header, rows, 2)


def _curve_table(curve: Sequence[tuple[float, float]]) -> Table:
    return Table(
        "Budgets", ["Unit-hours", "Late"], [[f"{hours:,.0f}", share(late)] for hours, late in curve], 0
    )


def _hour_table(roster: Roster) -> Table:
    columns = zip(roster.week.calls, roster.week.load, roster.on_duty, roster.late, strict=True)
    rows = [
        [f"{WEEKDAYS[hour // 24]} {hour % 24:02}:00", f"{calls:.1f}", f"{load:.1f}", str(crews), share(late)]
        for hour, (calls, load, crews, late) in enumerate(columns)
    ]
    return Table("Hours", ["Hour", "Calls", "Crews busy", "On duty", "Late"], rows)


def _shift_table(roster: Roster, region: Region) -> Table:
    names, rows = {site.id: site.name for site in region.sites}, []
    for unit in roster.vehicles:
        start, length = hours_of(unit)
        home, days = names.get(unit.home) or unit.home, " ".join(unit.days)
        rows.append([unit.id, home, days, f"{start // 60:02.0f}:00", f"{length / 60:g}"])
    return Table("Shifts", ["Crew", "Home", "Days", "Starts", "Hours"], rows, 3)
