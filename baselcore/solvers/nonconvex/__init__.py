"""Problems that hold VaR: a local search finds a portfolio, and branch and bound proves the best."""
