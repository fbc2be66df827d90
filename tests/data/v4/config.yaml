# The keys that version 4 added, and the earlier studies that rest on a history or on prices.
# To be merged over the shipped config. Never edit this folder.
seed: 5
run: [repeated, limit, rungs, discount, colons, titled, second, day_first, skipping, learnt,
      foresight, replay]
runs: 20
methods:
  informed: {use: greedy, estimates: exact}
  averaged: {use: greedy, estimates: plain}
  pooled: {use: greedy, estimates: pooled}
studies:
  repeated:
    family: instance4
    grid: {machines: 2, jobs: 3}
    replications: 2
    samples: 2
    baseline: fluid
    methods: [greedy]
  limit:
    family: ladder
    grid: {delta: [0.1, 4], lag: 5, rounds: 1000}
    baseline: slowest_machines
    methods: [greedy]
    guarantees: greedy
  rungs:
    family: ladder
    grid: {delta: 1, lag: 1, rounds: 3, speedup: 2}
    baseline: slowest_machines
    methods: [greedy]
  discount:
    family: instance4
    grid: {machines: 4, jobs: 20, distribution: two_point, delta: 2}
    samples: 3
    baseline: greedy
    methods: [discounted_greedy]
    guarantees: true
  colons:
    files: colons.txt
    header: none
    delimiter: ":"
    columns: {job: "1", time: "2"}
    machines: 2
    baseline: fluid
    methods: [greedy]
  titled: {files: titled.txt, header: 3, delimiter: "!", baseline: fluid, methods: [greedy]}
  second: {files: two-tables.md, table: 2, baseline: fluid, methods: [greedy]}
  day_first:
    files: day-first.csv
    date_format: "%d/%m/%Y %H:%M"
    baseline: fluid
    methods: [greedy]
  skipping: {files: bad-rows.csv, skip_bad_rows: true, baseline: fluid, methods: [greedy]}
  learnt:
    family: instance4
    grid: {machines: 2, jobs: 3}
    history: [1, 3]
    samples: 2
    statistics: [average]
    baseline: informed
    methods: [averaged, pooled]
  foresight:
    family: arrivals
    grid: {machines: 2, jobs: 3}
    baseline: optimum
    methods: [hindsight, toll]
  replay:
    files: ../v2/dated.csv
    distribution: deterministic
    statistics: [average, flow]
    baseline: price
    rounds: price
    methods: [greedy_time_nowait, wsept]
