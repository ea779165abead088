"""Reading users' files in stages: decode, find the table, recognise the layout, parse dates and numbers."""
