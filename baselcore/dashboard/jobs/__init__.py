"""Work that is too slow for a redraw, and runs in another process."""
