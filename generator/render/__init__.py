"""Instance to GAMS text."""
