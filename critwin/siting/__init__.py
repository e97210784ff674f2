"""Choosing sites: one problem type, one result type, one file per method."""
