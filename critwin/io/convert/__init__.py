"""From wind, sunshine and power to capacity factors."""
