# The keys that version 3 added, to be merged over the shipped config. Never edit this folder.
seed: 5
title: Plans for the shop
run: [learnt, stairs, limited, foresight]
runs: 20
methods:
  informed: {use: greedy, estimates: exact}
  averaged: {use: greedy, estimates: plain}
  pooled: {use: greedy, estimates: pooled}
studies:
  learnt:
    family: instance4
    grid: {machines: 2, jobs: 3}
    history: [1, 3]
    samples: 2
    statistics: [average]
    baseline: informed
    methods: [averaged, pooled]
  stairs:
    default: false
    family: staircase
    grid: {machines: [4, 1000], delta: 4}
    closed_form_above: 10
    baseline: reserve
    methods: [greedy]
  limited:
    files: words.csv
    timeout: 60
    finished: fine,good
    baseline: fluid
    methods: [greedy]
  foresight:
    family: arrivals
    grid: {machines: 2, jobs: 3}
    baseline: optimum
    methods: [hindsight, toll]
