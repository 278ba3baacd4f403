"""The `tepui` command, which hands over to the launcher in this package."""

import os
import signal
import sys

from tepui import LIBRARY_DIR


def main() -> None:
    # Python ignores these two, which the launched program would inherit.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(LIBRARY_DIR.parent / "bin/tepui", ["tepui", *sys.argv[1:]])


if __name__ == "__main__":
    main()
