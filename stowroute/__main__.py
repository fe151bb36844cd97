"""`python -m stowroute` is the `stowroute` command."""

import sys

from stowroute.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
