"""How steady the demo's plan is: python -m benchmarks.calm [--seeds 1 2 3] [--release CHECKOUT]"""

import argparse
import socket
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import msgspec

CITY_MIN, SPEED = 55, 30

# Run by the checkout that wrote the journal, so that its own rules say what changed.
_CHANGES = """
import json, sqlite3, sys
from goldenhour.domain.apply import apply
from goldenhour.domain.state import State
try:
    from goldenhour.services.journal.codec import decode_event
except ImportError:
    from goldenhour.services.runtime.codec import decode_event
state = State("riverton")
for [entry] in sqlite3.connect(sys.argv[1]).execute("SELECT entry FROM events ORDER BY rowid"):
    if revision := apply(state, decode_event(entry)).revision:
        for change in revision.changes:
            if change.kind in ("assigned", "moved"):
                print(json.dumps([change.patient, change.unit]))
"""


def units_by_patient(python: str, seed: int) -> dict[str, list[str]]:
    with TemporaryDirectory() as data:
        with socket.socket() as spare:
            spare.bind(("127.0.0.1", 0))
            port = min(spare.getsockname()[1], 65000)
        options = {"--seed": seed, "--speed": SPEED, "--seconds": CITY_MIN * 60 / SPEED, "--port": port}
        demo = [str(Path(python).with_name("goldenhour")), "demo", "--data", data]
        subprocess.run(
            [python, "-c", "from goldenhour.routing.lns import warm_up; warm_up()"], check=True, cwd=data
        )
        subprocess.run(
            [*demo, *(str(word) for pair in options.items() for word in pair)],
            check=True,
            capture_output=True,
        )
        reading = [python, "-c", _CHANGES, f"{data}/journal.sqlite"]
        lines = subprocess.run(reading, check=True, capture_output=True, cwd=data).stdout.splitlines()
    units: dict[str, list[str]] = defaultdict(list)
    for patient, unit in map(msgspec.json.decode, lines):
        if units[patient][-1:] != [unit]:
            units[patient].append(unit)
    return units


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--release", type=Path, help="a checkout to compare with, whose .venv is set up")
    options = parser.parse_args()
    checkouts = {"now": sys.executable}
    if options.release:
        checkouts["release"] = str(options.release.resolve() / ".venv/bin/python")
    print("| Code | Seed | Patients | Changes of unit each | Most | Back to an earlier unit |")
    print("|---" * 6 + "|")
    for seed in options.seeds:
        for name, python in checkouts.items():
            histories = list(units_by_patient(python, seed).values())
            changes = [len(units) - 1 for units in histories]
            back = sum(len(units) - len(set(units)) for units in histories)
            print(
                f"| {name} | {seed} | {len(changes)} | {fmean(changes):.2f} | {max(changes)} | {back} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
