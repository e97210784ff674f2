"""The library's public functions. Each turns its arguments into a study, and the answer into a familiar type.

Signatures are written out, so that `help` and editors show them. `tests/api/test_signatures.py` keeps them in step
with the settings.
"""
