"""The workbook that goes to the reviewers."""
