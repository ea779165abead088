"""The panels of the Solvers page."""
