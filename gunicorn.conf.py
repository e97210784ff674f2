"""`gunicorn app:server` reads this, and so runs as `critwin serve --workers` does."""

from critwin.hosting.servers import GUNICORN

globals().update(GUNICORN)
