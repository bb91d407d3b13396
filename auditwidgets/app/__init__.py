"""The command, and the server behind it."""
