"""The frame that was read, the record of how, and the ways to look through it."""
