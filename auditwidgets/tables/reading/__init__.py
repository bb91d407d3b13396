"""From a grid of cells to a `Table`: its header, its rows of data, and several tables as one."""
