"""What changes the settings."""
