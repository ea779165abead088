"""Controls that edit settings, and the pieces that show results."""
