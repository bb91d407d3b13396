"""`python -m auditwidgets`, for machines where the command is not on the path."""

import sys

from auditwidgets.app.command import main

if __name__ == "__main__":
    sys.exit(main())
