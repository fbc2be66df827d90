# Slips in Bontekoe (2017). An entry with table, cell and column gives that cell the verdict
# "misprint", unless the printed value agrees with ours after all.
- where: Table 1, the weights
  text: >-
    Instance 1 has unit weights, but the columns of WSEPT, ASSIGN(X) and Greedy fit weights uniform
    on (0, 1). The derandomized column fits unit weights. This is our inference, and the exact law is
    open, as weights from 1 to 10 fit nearly as well. Weights from 1 to 3, means from 1 to 5, means read
    as rates, and jobs that arrive shortest first do not; config/readings.yaml runs them all.
- where: Table 5, derandomized
  text: >-
    Unexplained. Many values lie below the true optimum of Instance 4, and those at 2 × 2 and 3 × 3
    are exactly 1, as on identical machines. Random weights, one mean for all pairs (with or without
    random weights) and one mean a machine do not fit either; config/readings.yaml runs them.
- where: Table 1, 2 × 2, worst WSEPT
  text: >-
    Printed as 1.07. With a machine for every job, WSEPT starts them all at once and meets the LP
    bound, so the ratio is exactly 1 on every instance. The same holds at 3 × 3 and 4 × 4. The
    excess printed there looks like simulation noise, but is more than 10,000 runs would leave.
- where: Table 2, row 30 × 150
  text: Labelled 30 × 120, like the row above it.
- where: Table 2, 100 × 300, worst
  text: Printed as 1.13, which is below the printed average of 1.15.
  table: table2
  cell: machines=100,jobs=300
  column: worst_greedy
- where: Table 6, 10 × 10, Greedy
  text: Printed as 1.20. The ratio is 1.50, as printed in every other row with as many jobs as machines.
  table: table6
  cell: machines=10,jobs=10
  column: greedy
- where: Table 6, row 10 × 25
  text: Labelled 10 × 24, while its values are those of 2.5 jobs a machine.
- where: Instance 2
  text: >-
    The definition does not give the sizes of Table 3. These do: m = ⌈(1 + √2)h⌉ machines, m·k short
    jobs with k a multiple of m − h, and h long jobs. Exp(·) holds a rate there, and a mean elsewhere.
- where: Instance 3
  text: Both times are given probability p. The long one has 1 − p.
- where: Instance 4
  text: >-
    The definition repeats the line that makes the machines identical. The text and Table 5 need a
    mean for each job and machine.
- where: Algorithm 4
  text: >-
    Its test with ≤ would send a tie to the last machine. Here a tie goes to the lowest index, as
    for Greedy.
- where: Code listing, equation (10)
  text: A job's share of a machine is squared in the job's own term. Theorem 1 has it right, and is used here.
