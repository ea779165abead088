"""Reading users' files of prices and returns.

A file passes through these modules in order: `decode` (bytes to sheets), `table` (where the data is),
`layout` (which columns to read), `dates` and `numbers` (parsing), `meaning` (prices or returns) and
`series` (one table of days by stocks). `history` runs them on one sheet, and `combine` merges the sheets.
"""
