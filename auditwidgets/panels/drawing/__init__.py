"""The panel that draws the sample and writes its workbook."""
