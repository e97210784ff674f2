"""`python app.py` opens the dashboard, and `gunicorn app:server` serves it."""

import sys

if __name__ == "__main__":
    from critwin.cli import main

    sys.exit(main(["serve", *sys.argv[1:]]))
else:
    from critwin.dashboard.application import from_environment

    server = from_environment()
