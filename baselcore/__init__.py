"""Basel Allocator: choose a stock portfolio under a Basel capital limit."""
