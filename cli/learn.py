"""goldenhour learn: what a state of the fleet is worth."""

import time
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress

from goldenhour.formats.learned import NAME, write_learned
from goldenhour.formats.region import load_region
from goldenhour.learning.iteration import DEFAULT_ROUNDS, DEFAULT_TIME_LIMIT_S, learn
from goldenhour.policies.world import World

from .outputs import check_output
from .terminal import printable, warn


def command(
    folder: Annotated[Path, typer.Argument(metavar="REGION", help="The region's folder, with its history.")],
    rounds: Annotated[int, typer.Option(help="Of trying posts, and fitting the table.")] = DEFAULT_ROUNDS,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Stop sooner, with what is learned by then.")
    ] = DEFAULT_TIME_LIMIT_S,
    seed: int = 0,
) -> None:
    """Learn where freed units should wait from simulated days, and write the region's learned.json."""
    region = load_region(folder, with_learned=False)
    path = Path(region.folder, NAME)
    check_output(path)
    warn(region.notices)
    world, console, began = World(region), Console(stderr=True), time.monotonic()
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Learning", total=rounds)
        lesson = learn(world, seed, rounds, time_limit, lambda: bar.advance(task))
    write_learned(path.parent, lesson.table)
    took = time.monotonic() - began
    print(printable(f"Learned from {lesson.table.days:,} simulated days in {took:.0f} s, and wrote {path}."))
    if check := lesson.check:
        shares = f"{check.learned:.1%} of {check.priority} calls were late, against {check.from_home:.1%}"
        print(printable(f"On other such days, with no move-ups, {shares} if freed units go home."))
    print("Before you set coverage.model to learned, simulate with --policy optimized --policy learned.")
    cut = [f"The time limit ended the learning after {lesson.rounds:,} of {rounds:,} rounds."]
    warn([*lesson.notices, *cut * (lesson.rounds < rounds), *filter(None, [world.travel.notice])])
