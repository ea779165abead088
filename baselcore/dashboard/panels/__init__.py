"""A package for each page, with the panels that its file in `pages/` lays out."""
