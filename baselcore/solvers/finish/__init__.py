"""The exact finish: small programs on the days and stocks that matter, checked against all the data."""
