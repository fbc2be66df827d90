# The other readings of Tables 1 and 5 that were tried. In a checkout:
#   snakemake --cores 8 --configfile config/readings.yaml
# results/readings.csv then says how well each fits.
run: [table1, table1_weighted, weights_to_10, weights_to_3, means_to_5, rates, sorted_arrival,
      table5, table5_weighted, one_mean, one_mean_weighted, machine_means]
studies:
  weights_to_10: &table1
    published: table1
    reading: [wsept, assign, greedy]
    family: instance1
    weights: {law: integers, low: 1, high: 10}
    grid: &small
      - {machines: 2, jobs: [2, 3, 4, 5, 6, 7, 8, 9]}
      - {machines: 3, jobs: [3, 4, 5, 6, 7, 8, 9]}
      - {machines: 4, jobs: [4, 5, 6, 7, 8, 9]}
    samples: 100
    baseline: lp
    methods: [wsept, assign, greedy]
  weights_to_3: {<<: *table1, weights: {law: integers, low: 1, high: 3}}
  means_to_5: {<<: *table1, weights: null, family: "config/readings.py:means_to_5"}
  rates: {<<: *table1, weights: null, family: "config/readings.py:rates"}
  sorted_arrival: {<<: *table1, weights: null, family: "config/readings.py:sorted_arrival"}

  table5_weighted: &table5
    published: table5
    reading: [derandomized]
    family: instance4
    weights: uniform
    grid: *small
    samples: 100
    baseline: lp
    methods: [derandomized]
  one_mean: {<<: *table5, weights: null, family: "config/readings.py:one_mean"}
  one_mean_weighted: {<<: *table5, family: "config/readings.py:one_mean"}
  machine_means: {<<: *table5, weights: null, family: "config/readings.py:machine_means"}
