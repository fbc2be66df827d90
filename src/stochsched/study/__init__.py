"""Studies: their config, instances, aggregation and comparison with the paper."""
