"""Serving the dashboard to a team: who may connect, and through which server."""
