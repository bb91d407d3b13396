"""The panels that read a claims file and show its frame."""
