"""Signs that a file which can be read may not mean what it seems to."""
