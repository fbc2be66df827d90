"""The study's tables, figures and HTML report."""
