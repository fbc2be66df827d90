"""The built-in methods, and what tables call them."""

BOUNDS = {
    "lp": "LP",
}
POLICIES = {
    "greedy": "Greedy",
    "assign": "ASSIGN(X)",
    "derandomized": "Derandomized",
    "wsept": "WSEPT",
    "list_scheduling": "List",
}
# These policies round the solution of one of these bounds.
ROUNDING = ("assign", "derandomized")
RELAXATIONS = ("lp",)
LIST_ORDERS = ("arrival", "shortest_first", "longest_first")
