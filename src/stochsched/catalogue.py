"""The built-in methods, and what tables call them."""

BOUNDS = {
    "lp": "LP",
    "fluid": "Fluid",
    "optimum": "optimum",
}
POLICIES = {
    "greedy": "Greedy",
    "assign": "ASSIGN(X)",
    "derandomized": "Derandomized",
    "wsept": "WSEPT",
    "list_scheduling": "List",
    "local_search": "Local search",
    "replan": "Replan",
    "last_machine": "last machine",
}
# These policies round the solution of one of these bounds.
ROUNDING = ("assign", "derandomized", "local_search")
RELAXATIONS = ("lp", "fluid")
LIST_ORDERS = ("arrival", "shortest_first", "longest_first")
# Proven ratios to the optimum as (a, b) in a + bΔ: Skutella, Sviridenko and Uetz for ASSIGN(X),
# and the journal version of Gupta, Moseley, Uetz and Xie for Greedy.
GUARANTEES = {"assign": (1.5, 0.5), "greedy": (4.0, 2.0)}
