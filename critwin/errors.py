"""The one exception that stands for a user's mistake."""

__all__ = ["InputError"]


class InputError(ValueError):
    """Input that critwin cannot use. The message names the cause and the remedy."""
