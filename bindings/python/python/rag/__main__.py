"""The `rag` command."""

import signal
import sys

from rag._native import run_command


def main() -> int:
    """Run the command on this process's arguments, and return its exit status."""
    # Python's own handler would wait for the command to end.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["rag", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
