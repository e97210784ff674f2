"""A study's answers as sentences, tables and figures, ready for a page or a terminal. Knows nothing of Dash."""
