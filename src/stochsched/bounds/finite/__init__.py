"""The exact optimum where each time takes finitely many values, by a pruned search.

Nothing is learnt between two moments at which a running job could end or a job is released, so an
optimal policy acts only at those. A *state* is the set of waiting jobs, and a *loading*: the
distribution of each machine's time left. A job is charged weight times mean at its start, and its
weight for each unit of time before that. So it does not matter which job a machine runs.

`problem.py` puts an instance in the form that the kernels read. `loadings.py`, `table.py` and
`stack.py` hold what they meet, `moves.py` bounds the moves of a state, and `search.py` picks among
them. `solver.py` runs that search within its limit, and `solution.py` turns it into a policy.
"""
