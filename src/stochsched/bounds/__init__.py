"""Lower bounds on the expected cost of any policy.

Job j has the weight w_j. On machine i it has the release date r_ij, and the random time P_ij with
mean μ_ij and squared coefficient of variation CV²_ij. The cost is the expected sum of weight times
completion time. A pair is one job on one machine. Identical machines share one stored row of an
instance's tables.

Each bound is a file that declares its traits (traits.py), and the other files are their helpers.
"""
