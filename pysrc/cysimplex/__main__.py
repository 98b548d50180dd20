"""`python -m cysimplex` is the `cysimplex` command."""

import sys

from cysimplex.cli import main

if __name__ == "__main__":
    sys.exit(main())
