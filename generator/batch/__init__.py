"""Many runs at once: planning them, supervising them, saving them and reporting on them."""
