"""The exact solver for convex problems: column generation, row generation and cutting planes.

`solver` has the loop, and `master` states the restricted master problem, its dual and the bound.
"""
