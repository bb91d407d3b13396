"""The statistics behind exploring: rates from past findings, and plans set side by side."""
