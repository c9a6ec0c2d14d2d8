"""The package as users get it: built from what is committed, and run away from the checkout."""

import os
import re
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path

import pytest

from tests.harness import end_process, eventually, free_ports
from tests.support import ROOT, require

UV = Path(sys.executable).with_name("uv")


@pytest.mark.skipif(not (ROOT / ".git").exists() or not UV.exists(), reason="needs a git checkout, and uv")
def test_the_wheel_and_git_install_the_same_files_and_the_demo_runs_with_its_console(tmp_path):
    def run(*command):
        subprocess.run(command, cwd=tmp_path, check=True)

    def page(path):
        with urllib.request.urlopen(f"http://127.0.0.1:{port + 1}{path}", timeout=10) as reply:
            return reply.read().decode()

    require("git")
    run("git", "clone", "-q", ROOT, "clone")
    run(UV, "build", "-q", "--wheel", "--python", sys.executable, "-o", ".", "clone")
    run(UV, "venv", "-q", "--python", sys.executable, "venv")
    run(
        UV,
        "pip",
        "install",
        "-q",
        "--python",
        "venv",
        "-c",
        ROOT / "requirements.lock",
        f"git+{ROOT.as_uri()}",
    )
    [wheel], [site] = tmp_path.glob("*.whl"), tmp_path.glob("venv/lib/*/site-packages")
    with zipfile.ZipFile(wheel) as archive:
        packed = {name: archive.read(name) for name in archive.namelist() if name.startswith("goldenhour/")}
    files = (file for file in (site / "goldenhour").rglob("*") if file.is_file())
    assert packed == {file.relative_to(site).as_posix(): file.read_bytes() for file in files}

    port, story = free_ports(), tmp_path / "story.txt"
    settings = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    with story.open("w") as output:
        command = [tmp_path / "venv/bin/goldenhour", "demo", "--port", str(port), "--data", "data"]
        demo = subprocess.Popen(command, cwd=tmp_path, env=settings, stdout=output, stderr=output)
    try:
        linked = re.findall(r'(?:src|href)="(/?[\w/.-]+\.(?:js|css))"', eventually(lambda: page("/"), 120))
        assert any("leaflet" in path for path in linked)
        assert all(page("/" + path.lstrip("/")) for path in linked)
        planned = f"http://127.0.0.1:{port + 12}/metrics"
        accepted = re.compile(r'goldenhour_plans_total\{.*source="fallback"\} [1-9]')
        eventually(lambda: accepted.search(urllib.request.urlopen(planned).read().decode()), 120)
    finally:
        status = end_process(demo)
    assert status == 0, story.read_text()
