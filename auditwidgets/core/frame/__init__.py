"""The claims, their lines, their order, and sums over groups of them."""
