"""The inner loops of branch and bound, compiled by numba. Importing any module here imports numba."""
