"""Speed and memory, as ratios to a peer or baseline in one run."""
