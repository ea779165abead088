"""Problems that hold VaR, which are not convex."""
