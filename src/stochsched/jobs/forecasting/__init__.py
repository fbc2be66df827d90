"""From a history and today's list, by name, to a table of estimated times."""
