"""`python -m qapcuda`."""

import sys

from qapcuda._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
