"""From the rows that stand to the sampling units and their lines."""
