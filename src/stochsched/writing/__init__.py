"""What all output shares: whole files, safe CSV, templates, numbers and the style of figures."""
