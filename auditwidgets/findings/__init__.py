"""One reader of findings, which gives rows and faults. `reading.py` is the way in."""
