"""Example instances, and the table of known optima."""
