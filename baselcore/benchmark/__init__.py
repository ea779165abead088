"""The paper's experiment, and the other measurements of speed."""
