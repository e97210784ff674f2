"""From dropped files to a stored data set."""
