"""The worked examples and ready-made studies of the Learn page."""
