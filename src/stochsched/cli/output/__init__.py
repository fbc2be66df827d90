"""The text and the pages that the commands give."""
