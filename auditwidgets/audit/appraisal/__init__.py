"""From findings to a demand. The statistics are in the core: this room gathers and words."""
