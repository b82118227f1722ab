"""Headless flowgraphs that carry a file."""
