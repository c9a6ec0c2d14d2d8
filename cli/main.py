"""Finds the command asked for and turns bad input into a message."""

import gc
import sys
from importlib import import_module

import typer

from goldenhour.domain.errors import InputError

from .terminal import allow_any_letter

_YOUNG_OBJECTS = 20_000  # a large table or plan makes thousands, and none is part of a cycle

# Each module has a function `command`. Only the one asked for is imported, so that start-up is quick.
COMMANDS = {
    "demo": ("demo", "Start everything on a generated city and its earthquake."),
    "up": ("up", "Run every service for a region on this machine."),
    "serve": ("serve", "Run one service."),
    "send": ("send", "Report every call in a file now."),
    "replay": ("replay", "Play a call log into a running system, with simulated crews."),
    "status": ("status", "Show the current plan."),
    "audit": ("audit", "Show a patient's history from the journal."),
    "export": ("export", "Write the journal as a CAD export."),
    "purge": ("purge", "Delete old closed calls from the journal."),
    "check-kafka": ("check_kafka", "Name each topic, setting and right that a cluster lacks."),
    "solve": ("solve", "Plan routes for a scenario file."),
    "check": ("check", "Judge a plan against its scenario."),
    "generate": ("generate", "Write a random scenario by a paper's recipe."),
    "cover": ("cover", "Place ambulances where they cover demand best."),
    "calibrate": ("calibrate", "Fit a region to a CAD export."),
    "staff": ("staff", "Make a week's roster: how many crews, when and where."),
    "learn": ("learn", "Learn from simulated days where freed units should wait."),
    "simulate": ("simulate", "Compare dispatch policies on a call log."),
    "init": ("init", "Start a region folder."),
    "validate": ("validate", "Check a region folder."),
    "import": ("import_log", "Turn a CAD export into a call log."),
}


def _app(asked: str) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback(help="An open ambulance dispatch optimiser. It advises: people decide.")(lambda: None)
    for name, (module, summary) in COMMANDS.items():
        command = import_module(f".{module}", __package__).command if name == asked else lambda: None
        app.command(name, short_help=summary)(command)
    return app


def main() -> None:
    allow_any_letter()
    gc.set_threshold(_YOUNG_OBJECTS)
    try:
        _app(sys.argv[1] if len(sys.argv) > 1 else "")(prog_name="goldenhour")
    except InputError as error:
        sys.exit(f"error: {error}")
    except OSError as error:
        sys.exit(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
