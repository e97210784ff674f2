"""Weather to capacity factors."""
