"""Questions asked of a study or a solution: frontiers, capital, sweeps and comparisons."""
