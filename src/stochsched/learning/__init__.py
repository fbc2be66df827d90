"""From a history of runs to an estimated law for every pair of job and machine.

Estimates reach the search for prices, so they must have the same bits on every processor: use
`numerics/` in place of `@`, `np.linalg`, `np.exp` and `np.log`.
"""
