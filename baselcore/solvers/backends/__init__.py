"""Solvers for one linear or quadratic program: DAQP, HiGHS, Clarabel, and an interior-point method."""
