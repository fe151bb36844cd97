"""`python -m stowroute` is the `stowroute` command."""

import sys

from stowroute.cli.main import run

if __name__ == "__main__":
    sys.exit(run())
