"""Step 1: any file as rows of text, and the row that is their header."""
