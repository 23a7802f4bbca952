"""The `tmabench` command: its subcommands, its messages and its exit status."""

import importlib
import logging
import signal
import sys
from types import FrameType
from typing import Annotated

import typer

from tmabench.errors import TmabenchError
from tmabench.version import __version__

USER_ERROR = 2

logger = logging.getLogger("tmabench")
# Plain help text: formatting it with rich takes longer than all the rest of `--help`.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for _name, _module, _function in (
    ("study", "study", "study"),
    ("generate", "generate", "generate"),
    ("run", "run", "run"),
    ("submit", "submit", "submit"),
    ("status", "status", "status"),
    ("verify", "verify", "verify"),
    ("analyze", "analyze", "analyze"),
    ("report", "report", "report"),
    ("solve", "solve", "solve"),
    ("import", "exchange", "import_fronts"),
    ("export", "exchange", "export_fronts"),
):
    try:
        app.command(_name)(getattr(importlib.import_module(f"tmabench.cli.{_module}"), _function))
    except ModuleNotFoundError:
        continue


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tmabench {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Run the KNW benchmark study of the bi-objective minimum spanning tree problem."""


class _MessageFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        return prefix + record.getMessage()


def _send_messages_to_stderr() -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_MessageFormatter())
    logger.handlers = [handler]
    logger.setLevel(logging.INFO)
    logger.propagate = False


def _exit_on_signal(number: int, _frame: FrameType | None) -> None:
    """Unwind like Ctrl-C does, so that workers are stopped and temporary files removed."""
    raise SystemExit(128 + number)


def main() -> None:
    _send_messages_to_stderr()
    signal.signal(signal.SIGTERM, _exit_on_signal)
    try:
        app(prog_name="tmabench")
    except (TmabenchError, OSError) as error:
        logger.error("%s", error)
        sys.exit(USER_ERROR)
