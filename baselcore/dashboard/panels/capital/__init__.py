"""The panels of the Capital page."""
