"""The panels of the Frontier page."""
