"""Reading what the reviewers found, from our workbook, any table or RAT-STATS's files."""
