"""Single nodes on USRPs and on recordings."""
