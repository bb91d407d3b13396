"""The audit made again: who is in which stratum, what the seeds draw, and what is demanded."""
