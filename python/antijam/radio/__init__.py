"""Single nodes on radios and on recordings."""
