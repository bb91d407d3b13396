"""Check what is asked of a plan, and ask its design for a size."""
