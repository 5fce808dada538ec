"""The jinja2 templates of the GAMS models."""
