"""Readers, the stored format and the demo."""
