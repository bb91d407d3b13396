"""The whole audit in steps, and what keeps or shares its settings."""
