"""What is recorded of a frame, a plan and a draw, and how a workbook stores it."""
