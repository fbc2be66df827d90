"""The functions that a researcher calls. They are thin, and are imported from `stochsched`."""
