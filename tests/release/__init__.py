"""What release 1.0.0 (558ea74) offered, which every later release must still offer.

`interface.py` and `results.py` observe a release through its public paths alone. `stored/` has
what they observed of 1.0.0, with workbooks and scenarios that it wrote. A later release may add
keywords, attributes and keys. Nothing here is edited to make a change pass.

Wording is not pinned, and neither are refusals, limits above the total paid, or figures that
depend on numpy's random streams. To see that `stored/` is 1.0.0's, run
`python -m tests.release.store` with that release installed, and compare.

`v1_1/` does the same for what release 1.1.0 (1d4a118) added, with `stored/1.1.0/` and
`python -m tests.release.v1_1.store`. That release still printed its version as 1.0.0.

`v1_2/` pins the formats that came with 1.2.0: workbook 3, scenario 3 and profile 1.
"""
