"""The parts of the `Frame` panel: its questions, its filters and its table of the frame."""
