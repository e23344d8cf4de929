"""`python -m adcs_ros` is the `adcs` command."""

import sys

from adcs_ros.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
