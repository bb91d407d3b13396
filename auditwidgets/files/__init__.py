"""Claims and findings in; workbooks and workpapers out."""
