"""Helpers that every part of the suite uses."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
GOLDENHOUR = str(Path(sys.executable).with_name("goldenhour"))

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared, with its data, is absent")


def run_cli(*args, **options):
    """Run the installed command as a user would."""
    return subprocess.run([GOLDENHOUR, *map(str, args)], capture_output=True, text=True, **options)


def run_inside(name, *args):
    """Run a command in this process, which saves starting one. Bad input raises its InputError."""
    from typer.testing import CliRunner

    from goldenhour.cli.main import _app

    done = CliRunner().invoke(_app(name), [name, *map(str, args)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def require(*tools):
    """Skip where a system tool is missing, except in CI, which installs them all."""
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{' and '.join(missing)} not installed")
