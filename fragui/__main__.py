"""`python -m fragui`."""

import sys

from fragui.cli import main

if __name__ == "__main__":
    sys.exit(main())
