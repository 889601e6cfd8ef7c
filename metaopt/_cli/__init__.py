"""The command line. It only parses and prints, and imports nothing heavy until a command runs."""

from __future__ import annotations

import contextlib
import gc
import signal
import sys
import threading
from collections.abc import Iterator
from types import FrameType
from typing import Annotated

import typer

from metaopt import __version__
from metaopt._cli import catalogue, compare, evaluate, kit, run, study, terminal, tune
from metaopt._errors import InputError, MetaoptError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"metaopt {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Run metaheuristics on problems, compiled, and compare them."""


app.command()(run.run)
app.command()(evaluate.evaluate)
app.command("list")(catalogue.list_all)
app.command()(catalogue.describe)
app.command()(compare.compare)
app.add_typer(study.app, name="study")
app.command()(tune.tune)
app.command()(kit.new)
app.command()(kit.check)


@contextlib.contextmanager
def _terminating_gently() -> Iterator[None]:
    """SIGTERM, which batch schedulers and containers send, does what Ctrl-C would do at that moment."""

    def interrupt(number: int, frame: FrameType | None) -> None:
        handler = signal.getsignal(signal.SIGINT)
        (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)

    is_ours = (
        threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    )
    if is_ours:
        signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        if is_ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def program() -> None:
    """`main`, for a process that does nothing else. Most of its objects come from imports, and stay to the end."""
    gc.set_threshold(50_000, 20, 100)
    try:
        main()
    finally:
        gc.freeze()  # so that leaving does not look through them all


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 2 for bad input, 1 for any other failure and 130 after Ctrl-C or SIGTERM."""
    with terminal.notices(), _terminating_gently():
        try:
            app(arguments, prog_name="metaopt")
        except (MetaoptError, MemoryError) as error:
            terminal.complain("error", str(error) or "the memory ran out")
            sys.exit(2 if isinstance(error, InputError) else 1)
