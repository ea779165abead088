"""The panels of the Mandate page."""
