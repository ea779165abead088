"""Limits that make a problem discrete: a number of stocks, a least position size, and whole lots."""
