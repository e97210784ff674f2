"""The Dash application: shared controls and one file per tab."""
