"""What release 1.1.0 (1d4a118) added, with its figures and files in `stored/1.1.0/`.

These results of that release were wrong or loosely held, and are not pinned: "guaranteed" for
anything but a first draw by SHA-256 that is appraised as planned, the check of an untidy audit or
an unstated method, readings of a doubtful file, `review_cost` on a frame that is not worth
auditing, and which alternatives, remedies and rules are on offer.
"""
