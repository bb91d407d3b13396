"""One file for each format. Each reduces a file to a grid of cells."""
