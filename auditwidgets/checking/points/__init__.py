"""One file for each point of the check. Each compares, and puts the result into words."""
