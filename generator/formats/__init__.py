"""Instance files in and out, and solution files."""
