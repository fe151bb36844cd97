"""`python -m stowroute` is the `stowroute` command."""

import sys

from stowroute.cli.main import main

sys.exit(main())
