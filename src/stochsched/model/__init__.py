"""Instances, their random times, and families of them."""
