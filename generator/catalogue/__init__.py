"""The public benchmark instances: their names, known optima, addresses, and the user's cache."""
