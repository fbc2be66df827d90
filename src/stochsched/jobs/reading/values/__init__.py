"""Step 3: the cells below the header as names and numbers, and those as times."""
