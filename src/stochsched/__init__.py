"""A workbench for stochastic scheduling on unrelated machines."""
