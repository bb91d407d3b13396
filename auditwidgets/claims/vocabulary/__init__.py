"""What the field calls its columns and its codes, with the sources."""
