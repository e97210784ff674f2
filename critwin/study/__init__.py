"""A data set under some settings, and the questions that can be put to it."""
