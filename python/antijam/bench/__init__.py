"""Speed, ours and the peers', measured in one run on the same input."""
