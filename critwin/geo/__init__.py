"""Outlines, countries, boxes and GeoJSON."""
