"""Readers of NetCDF and other array formats."""
