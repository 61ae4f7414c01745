"""``python -m lbc``"""

import sys

from lbc.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
