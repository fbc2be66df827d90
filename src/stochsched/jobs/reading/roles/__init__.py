"""Step 2: what each column means. That is known, given or asked for, and never guessed."""
