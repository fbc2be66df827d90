"""The expected cost of a policy: closed form, Markov chain or simulation."""
