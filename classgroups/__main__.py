"""`python -m classgroups`."""

import sys

from classgroups.cli import main

if __name__ == "__main__":
    sys.exit(main())
