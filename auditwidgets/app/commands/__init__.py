"""The commands that print at a prompt or open JupyterLab, and their flags."""
