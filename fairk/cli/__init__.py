"""The command line. Nothing heavy is imported until a command runs, so that --help is quick."""

import os
import sys
import threading
from contextlib import suppress


def main() -> None:
    from fairk.cli.commands import app

    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="fairk")
    except SystemExit as leaving:
        if any(thread.name == "fairk-solver" for thread in threading.enumerate()):
            # A solver that ignored its limit is still running, and would crash a normal exit.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(leaving.code if isinstance(leaving.code, int) else 0)
        raise
