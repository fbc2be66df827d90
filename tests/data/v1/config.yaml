# Every key of version 1, to be merged over the shipped config. Never edit this folder.
seed: 5
solver: highs
run: [drawn, further, shop]
evaluation: exact
runs: 50
plain_runs: 100
shard_size: 4
time_limit: 60
memory_mb: 500
runtime_minutes: 5
methods:
  fine: {use: lp, step: 0.5, label: Fine LP}
  rounded: {use: derandomized, rounds: fluid}
  annealed: {use: local_search, options: {anneal: 1000}}
  longest: {use: list_scheduling, options: {order: longest_first}}
  fastest: program.py:fastest
studies:
  table4: null
  drawn:
    title: Drawn
    caption: Small instances.
    family: instance4
    grid: {machines: 2, jobs: [3, 4], delta: 1, distribution: exponential}
    samples: 3
    step: 1
    statistics: [average, worst]
    baseline: [lp, fluid]
    methods: [fine, greedy, assign, rounded, annealed, longest, wsept, last_machine, fastest]
    guarantees: true
    layout: two_blocks
    decimals: 3
    figure: {x: jobs, panels: machines}
  further: {extends: drawn, baseline: optimum, methods: [lp, greedy]}
  shop:
    files: [means.csv, pairs.csv, measurements.csv]
    distribution: gamma
    cv: 0.5
    encoding: utf-8
    decimal: "."
    baseline: fluid
    methods: [greedy]
