"""Compile the kernels once, two at a time, so that the suite's processes do not all do it together."""

import subprocess
import sys

from goldenhour.routing.lns import warm_up

COVERAGE = """
from goldenhour.coverage.hypercube import sampling
from goldenhour.coverage.local.search import load_kernels
from goldenhour.policies import learned, worths
load_kernels(), sampling.load_kernel(), learned.load_kernel(), worths.warm_up()
"""

with subprocess.Popen([sys.executable, "-c", COVERAGE]) as beside:
    warm_up()
sys.exit(beside.returncode)
