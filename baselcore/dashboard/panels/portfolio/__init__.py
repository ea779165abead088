"""The panels of the Portfolio page."""
