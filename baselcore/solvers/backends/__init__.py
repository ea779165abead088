"""DAQP, HiGHS and Clarabel behind one function, `libraries.solve_program`."""
