"""What the pages share: state, controls and background jobs."""
