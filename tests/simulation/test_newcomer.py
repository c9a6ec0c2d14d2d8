"""The manual's page from an export to a report, on San Francisco's files as published."""

import json
import re
import shlex
import shutil

from tests.support import ROOT, SHARED, needs_shared, run_inside


@needs_shared
def test_the_page_s_commands_lead_from_the_raw_files_to_a_twin_that_matches(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in (SHARED / "data/san-francisco/raw").iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    block = re.search(r"```sh\n(.*?)```", (ROOT / "docs/from-export-to-report.md").read_text(), re.DOTALL)[1]
    *steps, simulate = (shlex.split(line)[1:] for line in block.splitlines())
    for command in (*steps, [*simulate, "--policy", "current", "--jobs", "1", "-o", "week.json"]):
        run_inside(*command)
    week = json.loads((tmp_path / "week.json").read_text())
    assert week["calls"] == 2026 and list(week["actual"]) == ["emergency", "urgent"]
    for priority, real in week["actual"].items():
        assert abs(week["policies"]["current"][priority]["mean_min"] / real["mean_min"] - 1) < 0.15

    # A week under `optimized` takes minutes, so it gets the first calls alone.
    log = tmp_path / "calls.csv"
    log.write_bytes(b"".join(log.read_bytes().splitlines(keepends=True)[:31]))
    run_inside(*simulate, "--no-match", "-o", "hours.json")
    assert list(json.loads((tmp_path / "hours.json").read_text())["policies"]) == ["current", "optimized"]
    assert "optimized" in (tmp_path / "report.html").read_text()
