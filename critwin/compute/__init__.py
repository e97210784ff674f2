"""Window masks and Γ. Knows nothing of files, figures or the dashboard."""
