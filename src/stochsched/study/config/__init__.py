"""The config: its keys, its checks, and the studies that it defines."""
