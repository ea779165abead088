"""Files to hand on: CSV, a workbook and an HTML report."""
