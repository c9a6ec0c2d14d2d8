"""The learned policy beside the default, in San Francisco's twin: python -m benchmarks.learning

The twin is fitted on five days, which are all that `learn` sees. Both policies replay the next seven.
"""

import argparse
import time
from pathlib import Path

from msgspec.structs import replace

from goldenhour.formats.calls import read_calls
from goldenhour.formats.region import load_region
from goldenhour.learning.iteration import learn
from goldenhour.policies.world import World
from goldenhour.simulation.study import Study

from .twin import CITY, fitted_twin, row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--on", nargs=2, type=Path, metavar=("REGION", "CALLS"), help="another twin and log")
    options = parser.parse_args()
    if options.on:
        region = load_region(options.on[0])
        calls = read_calls(options.on[1], region=region).calls
    elif CITY.is_dir():
        region, calls = fitted_twin()
    else:
        print("skipped: ../shared, with San Francisco's calls, is absent")
        return
    if region.learned is None:
        began = time.process_time()
        region = replace(region, learned=learn(World(region)).table)
        print(f"Learned from {region.learned.days:,} days in {time.process_time() - began:.0f} s of CPU\n")
    study = Study(World(region), calls, seeds=options.seeds, jobs=options.jobs)
    report = study.report(["optimized", "learned"], match=False)
    print("| | Emergency | 90th | Late | Urgent | 90th | Late | Quietest third | Move-ups | To sites |")
    for name, figures in report.policies.items():
        details, quiet = report.details[name], report.quietest_third.late[name]
        row(name, figures, quiet, details.move_ups, f"{details.driving.to_sites_min:.1f}")
    for priority, differences in report.differences["learned"].items():
        for figure, difference in differences.items():
            print(f"  learned less optimized, {priority} {figure}: {difference}")


if __name__ == "__main__":
    main()
