"""The role of each column, from its name, its content and the user."""
