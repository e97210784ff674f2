"""The Dash application. docs/architecture.md shows how it fits together, and how to add a tab."""
