# The stored values that have moved on purpose. All others must hold to a relative 1e-7.
#
#   place  a command of the release's commands.json, or one of its files
#   near   field: how far it may lie from the stored value, relative to that
#   now    field: the value that it has now, or `absent`
#
# README.md says how fields are named.

- release: v1
  place: results/tables/drawn.csv
  why: Greedy's guarantee was 4 + 2Δ, and is now its exact ratio.
  now:
    guarantee_greedy.0: 5.82842712474619
    guarantee_greedy.1: 5.82842712474619

- release: v2
  place: program.json
  why: At the eighth moment a job waits for a busy machine. Version 2 named no time to ask again.
  now:
    dispatch.7.4: 21.46363914012909
    late dispatch.7.4: 121.46363914012909

- release: v2
  place: results/tables/replay.csv
  why: &prices The search for prices depended on the processor until version 4.
  near:
    average_greedy_time_nowait: 0.000002
    average_wsept: 0.000002
    flow_greedy_time_nowait: 0.000002
    flow_wsept: 0.000002

- release: v2
  place: results/values.csv
  why: *prices
  near:
    replay.greedy_time_nowait.ratio: 0.000002
    replay.greedy_time_nowait.flow_ratio: 0.000002
    replay.price.value: 0.000002
    replay.price.flow_time: 0.000002
    replay.wsept.ratio: 0.000002
    replay.wsept.flow_ratio: 0.000002

- release: v2
  place: solve transposed.csv --transpose --policy greedy --bound price
  why: *prices
  near:
    lower_bound.value: 0.0005
    policies.greedy.gap: 0.005

- release: v3
  place: backtest history.csv --machines 2 --column kind=kind --column size=size --timeout 300
    --finished ok --encoding utf-8 --decimal .
  why: &estimates Estimates from a history were corrected in 0.3.0.
  near:
    pooled.total: 0.03
    replay.policies.first_come.forecast: 0.05
    replay.policies.first_come.high: 0.1
    replay.policies.local_search.low: 0.05
    replay.policies.replan.forecast: 0.01
    replay.policies.replan.high: 0.01

- release: v3
  place: backtest history.csv --machines 2 --column kind=kind --column size=size --timeout 300
    --finished ok --encoding utf-8 --decimal .
  why: &plain The plain rule of `backtest` was corrected in 0.3.0.
  near:
    plain.total: 0.15

- release: v3
  place: backtest history.csv --seed 1 --report page.html
  why: *estimates
  near:
    pooled.total: 0.03
    replay.policies.first_come.low: 0.05
    replay.policies.first_come.high: 0.07
    replay.policies.local_search.low: 0.07
    replay.policies.replan.low: 0.07

- release: v3
  place: backtest history.csv --seed 1 --report page.html
  why: *plain
  near:
    plain.total: 0.05

- release: v3
  place: program.json
  why: *estimates
  near:
    history.greedy: 0.07
    history.frame.value: 0.02
    history.frame.makespan: 0.07
    history.frame.low: 0.05
    history.frame.high: 0.02
    history.listed.policies.greedy.value: 0.02
    history.listed.policies.greedy.low: 0.15
    history.listed.policies.greedy.high: 0.1
    backtest.pooled.total: 0.03
    backtest.replay.policies.first_come.forecast: 0.05
    backtest.replay.policies.first_come.high: 0.1
    backtest.replay.policies.local_search.low: 0.05
    backtest.replay.policies.replan.forecast: 0.01
    backtest.replay.policies.replan.high: 0.01

- release: v3
  place: program.json
  why: *prices
  near:
    hindsight.value: 0.0002

- release: v3
  place: program.json
  why: *plain
  near:
    backtest.plain.total: 0.15

- release: v3
  place: results/tables/foresight.csv
  why: *prices
  near:
    stderr_slack_hindsight: 0.03
    simulation_stderr_slack_hindsight: 0.03

- release: v3
  place: results/tables/learnt.csv
  why: *estimates
  near:
    forecast_pooled: 0.15
    stderr_forecast_pooled: 0.1

- release: v3
  place: results/values.csv
  why: *prices
  near:
    foresight.hindsight.stderr: 0.03

- release: v3
  place: results/values.csv
  why: *estimates
  near:
    learnt.pooled.forecast: 0.15

- release: v3
  place: solve --history history.csv --machines 1 --policy greedy --bound fluid
  why: *estimates
  near:
    policies.greedy.makespan_stderr: 0.02
    policies.greedy.low: 0.05
    policies.greedy.high: 0.01

- release: v3
  place: solve names.txt --history history.csv --history older.csv --machines cpu=1,gpu --timeout
    5min --policy greedy --bound fluid
  why: *estimates
  near:
    lower_bound.value: 0.02
    policies.greedy.low: 0.05
    policies.greedy.high: 0.1

- release: v3
  place: solve shop.csv --policy greedy --bound hindsight --runs 200 --seed 1
  why: *prices
  near:
    lower_bound.value: 0.0001
    policies.greedy.gap: 0.001

- release: v3
  place: solve today.csv --history history.csv --policy greedy --policy first_come --bound fluid
    --runs 200 --seed 1 --schedule plan.csv --report page.html
  why: *estimates
  near:
    lower_bound.value: 0.03
    policies.greedy.value: 0.02
    policies.greedy.makespan: 0.07
    policies.greedy.makespan_stderr: 0.05
    policies.greedy.low: 0.05
    policies.greedy.high: 0.02
    policies.first_come.high: 0.03

- release: v4
  place: solve means.csv --distribution two_point --cv 2
  why: &optimum >-
    With finite times, the default bound of a small instance is now the optimum. Every gap follows it.
  now:
    lower_bound.value: 52.2352
    lower_bound.method: optimum
    policies.greedy.gap: 0.2635157901
    policies.assign.gap: 0.3094134285
    policies.derandomized.gap: 0.2635157901
    policies.local_search.gap: 0.2443716115
    policies.replan.gap: 0.03001807211
    policies.first_come.gap: 0.08454069287

- release: v4
  place: solve means.csv --distribution two_point --cv 2
  why: &exact >-
    With few outcomes this cost is now exact, and a few runs of their own give the last end.
  now:
    policies.replan.value: 53.8032
    policies.replan.stderr: 0.0
    policies.replan.kind: exact
    policies.replan.makespan: 17.89
    policies.replan.makespan_stderr: 0.5182822749
    policies.first_come.value: 56.6512
    policies.first_come.stderr: 0.0
    policies.first_come.kind: exact
    policies.first_come.makespan: 18.11
    policies.first_come.makespan_stderr: 0.5233562857

- release: v4
  place: solve means.csv --distribution two_point --cv 2
  why: &hedge Hedge now runs here by default, and is the best.
  now:
    best: hedge

- release: v4
  place: solve means.csv --distribution deterministic
  why: *optimum
  now:
    lower_bound.value: 65.0
    lower_bound.method: optimum
    lower_bound.step: absent
    policies.greedy.gap: 0.01538461539
    policies.assign.gap: 0.03076923077
    policies.derandomized.gap: 0.01538461539
    policies.local_search.gap: 1.000088901e-12
    policies.first_come.gap: 0.03076923077

- release: v4
  place: solve measured.csv
  why: *optimum
  now:
    lower_bound.value: 31.25
    lower_bound.method: optimum
    policies.greedy.gap: 0.008000000001
    policies.assign.gap: 0.05475806281
    policies.derandomized.gap: 0.008000000001
    policies.local_search.gap: 0.008000000001
    policies.replan.gap: 0.004000000001
    policies.first_come.gap: 0.04

- release: v4
  place: solve measured.csv
  why: *exact
  now:
    policies.replan.value: 31.375
    policies.replan.stderr: 0.0
    policies.replan.kind: exact
    policies.replan.makespan: 13.636
    policies.replan.makespan_stderr: 0.09012006228
    policies.first_come.value: 32.5
    policies.first_come.stderr: 0.0
    policies.first_come.kind: exact
    policies.first_come.makespan: 13.406
    policies.first_come.makespan_stderr: 0.07487837318

- release: v4
  place: solve dated.csv --distribution two_point --cv 1 --runs 200
  why: *optimum
  now:
    lower_bound.value: 39.5
    lower_bound.method: optimum
    lower_bound.flow_time: 26.5
    policies.greedy_time.gap: 0.3486075949
    policies.greedy_time.flow_gap: 0.5196226415
    policies.greedy_time_nowait.gap: 0.5379746835
    policies.greedy_time_nowait.flow_gap: 0.8018867925
    policies.alpha_point.gap: 0.3552311829
    policies.alpha_point.flow_gap: 0.5294955368
    policies.alpha_point_nowait.gap: 0.4303797468
    policies.alpha_point_nowait.flow_gap: 0.641509434
    policies.local_search.gap: 0.02759493671
    policies.local_search.flow_gap: 0.04113207547
    policies.wsept.gap: 0.2848101266
    policies.wsept.flow_gap: 0.4245283019
    policies.replan.gap: 0.2151898734
    policies.replan.flow_gap: 0.320754717
    policies.first_come.gap: 0.2151898734
    policies.first_come.flow_gap: 0.320754717

- release: v4
  place: solve dated.csv --distribution two_point --cv 1 --runs 200
  why: *exact
  now:
    policies.greedy_time_nowait.value: 60.75
    policies.greedy_time_nowait.stderr: 0.0
    policies.greedy_time_nowait.kind: exact
    policies.greedy_time_nowait.flow_time: 47.75
    policies.alpha_point_nowait.value: 56.5
    policies.alpha_point_nowait.stderr: 0.0
    policies.alpha_point_nowait.kind: exact
    policies.alpha_point_nowait.flow_time: 43.5
    policies.wsept.value: 50.75
    policies.wsept.stderr: 0.0
    policies.wsept.kind: exact
    policies.wsept.flow_time: 37.75
    policies.replan.value: 48.0
    policies.replan.stderr: 0.0
    policies.replan.kind: exact
    policies.replan.flow_time: 35.0
    policies.first_come.value: 48.0
    policies.first_come.stderr: 0.0
    policies.first_come.kind: exact
    policies.first_come.flow_time: 35.0

- release: v4
  place: solve means.csv --distribution two_point --cv 1 --policy program.py:choosy --policy program.py:impatient --bound fluid --runs 200
  why: *exact
  now:
    policies.choosy.value: 61.0
    policies.choosy.stderr: 0.0
    policies.choosy.kind: exact
    policies.choosy.gap: 0.4186046512
    policies.choosy.makespan: 16.84
    policies.choosy.makespan_stderr: 0.9597448641
    policies.impatient.value: 61.625
    policies.impatient.stderr: 0.0
    policies.impatient.kind: exact
    policies.impatient.gap: 0.4331395349
    policies.impatient.makespan: 17.64
    policies.impatient.makespan_stderr: 0.995811637

- release: v4
  place: program.json
  why: *exact
  now:
    own_policies.two_point.value: 43.0
    own_policies.two_point.stderr: 0.0
    own_policies.two_point.kind: exact
    own_policies.two_point_dated.value: 50.25
    own_policies.two_point_dated.stderr: 0.0
    own_policies.two_point_dated.kind: exact

- release: v4
  place: results/values.csv
  why: *exact
  now:
    rungs.slowest_machines.stderr.0: 0.0
    rungs.slowest_machines.kind.0: exact
    rungs.slowest_machines.runs.0: 0

- release: v4
  place: results/tables/rungs.csv
  why: *exact
  now:
    stderr_greedy.0: 0.0
    simulation_stderr_greedy.0: 0.0

- release: v3
  place: program.json
  why: &fewer >-
    The estimator lost the terms that did not help on real logs: the detection of changes, the
    weights of age in its model, the steeper slope beyond the sizes seen, and a ceiling by kind.
  near:
    history.listed.lower_bound.value: 0.04
    history.listed.policies.greedy.gap: 0.4
    history.listed.policies.greedy.makespan: 0.06
    history.listed.policies.greedy.makespan_stderr: 0.03
    backtest.pooled.typical_factor: 0.06
    backtest.replay.policies.first_come.low: 0.05
    backtest.replay.policies.local_search.forecast: 0.02
    backtest.replay.policies.local_search.high: 0.009
    backtest.replay.policies.replan.low: 0.04
  now:
    backtest.ranges.held: 8
    backtest.ranges.above: 1

- release: v4
  place: program.json
  why: *fewer
  now:
    warned.greedy.value: 762.3452257
    history.greedy: [314.309789, 210.2150485, 458.8482852, 116.1808579]
    history.frame.value: [314.309789]
    history.frame.makespan: [116.1808579]
    history.frame.low: [210.2150485]
    history.frame.high: [458.8482852]
    history.listed.lower_bound.value: 294.6717683
    history.listed.policies.greedy.value: 306.1868006
    history.listed.policies.greedy.gap: 0.03907748721
    history.listed.policies.greedy.makespan: 100.4287155
    history.listed.policies.greedy.makespan_stderr: 1.132686851
    history.listed.policies.greedy.low: 201.2939529
    history.listed.policies.greedy.high: 444.3529474
    backtest.pooled.total: 1.1564759
    backtest.pooled.typical_factor: 1.625686632
    backtest.ranges.held: 8
    backtest.ranges.above: 1
    backtest.replay.policies.first_come.forecast: 1762.818737
    backtest.replay.policies.first_come.low: 1013.020246
    backtest.replay.policies.first_come.high: 2875.904415
    backtest.replay.policies.local_search.forecast: 1219.95505
    backtest.replay.policies.local_search.low: 755.2875912
    backtest.replay.policies.local_search.high: 1869.116091
    backtest.replay.policies.replan.forecast: 1202.273146
    backtest.replay.policies.replan.low: 733.0592766
    backtest.replay.policies.replan.high: 1858.923784

- release: v3
  place: solve today.csv --history history.csv --policy greedy --policy first_come --bound fluid
    --runs 200 --seed 1 --schedule plan.csv --report page.html
  why: *fewer
  near:
    policies.greedy.gap: 0.4
    policies.first_come.value: 0.08
    policies.first_come.stderr: 0.05
    policies.first_come.gap: 0.09
    policies.first_come.makespan: 0.09
    policies.first_come.makespan_stderr: 0.2
    policies.first_come.low: 0.09

- release: v3
  place: plan.csv
  why: *fewer
  near:
    expected_start: 0.05
    expected_end: 0.06

- release: v3
  place: solve names.txt --history history.csv --history older.csv --machines cpu=1,gpu --timeout
    5min --policy greedy --bound fluid
  why: *fewer
  near:
    policies.greedy.value: 0.03
    policies.greedy.gap: 0.7
    policies.greedy.makespan: 0.03
    policies.greedy.makespan_stderr: 0.4

- release: v3
  place: solve --history history.csv --machines 1 --policy greedy --bound fluid
  why: *fewer
  near:
    lower_bound.value: 0.02
    policies.greedy.value: 0.03
    policies.greedy.gap: 0.2
    policies.greedy.makespan: 0.004

- release: v3
  place: solve batch.csv --history run.csv --policy greedy --bound fluid
  why: *fewer
  near:
    lower_bound.value: 0.2
    policies.greedy.value: 0.2
    policies.greedy.gap: 0.4
    policies.greedy.makespan: 0.09
    policies.greedy.makespan_stderr: 0.2
    policies.greedy.low: 0.04
    policies.greedy.high: 0.3

- release: v3
  place: backtest history.csv --seed 1 --report page.html
  why: *fewer
  near:
    pooled.typical_factor: 0.06
    replay.policies.first_come.forecast: 0.03
    replay.policies.local_search.forecast: 0.06
    replay.policies.local_search.high: 0.2
    replay.policies.replan.forecast: 0.06
    replay.policies.replan.high: 0.2

- release: v3
  place: backtest history.csv --machines 2 --column kind=kind --column size=size --timeout 300
    --finished ok --encoding utf-8 --decimal .
  why: *fewer
  near:
    pooled.typical_factor: 0.06
    replay.policies.first_come.low: 0.05
    replay.policies.local_search.forecast: 0.02
    replay.policies.local_search.high: 0.009
    replay.policies.replan.low: 0.04
  now:
    ranges.held: 8
    ranges.above: 1

- release: v4
  place: solve ../v3/today.csv --history ../v3/history.csv --policy greedy --policy first_come
    --bound fluid --runs 200 --seed 1 --schedule plan.csv --report page.html
  why: *fewer
  now:
    lower_bound.value: 296.892327
    policies.greedy.value: 314.309789
    policies.greedy.gap: 0.05866592161
    policies.greedy.makespan: 109.8764654
    policies.greedy.makespan_stderr: 3.671189104
    policies.greedy.low: 210.2150485
    policies.greedy.high: 458.8482852
    policies.first_come.value: 657.1471802
    policies.first_come.stderr: 8.210383738
    policies.first_come.gap: 1.213419211
    policies.first_come.makespan: 141.164469
    policies.first_come.makespan_stderr: 3.562667954
    policies.first_come.low: 289.639926
    policies.first_come.high: 1033.23826

- release: v4
  place: plan.csv
  why: *fewer
  now:
    expected_start: [0.0, 12.64469918, 0.0, 30.0]
    expected_end: [12.64469918, 51.54959756, 30.0, 108.5658946]

- release: v4
  place: solve ../v3/names.txt --history ../v3/history.csv --history ../v3/older.csv --machines
    cpu=1,gpu --timeout 5min --policy greedy --bound fluid
  why: *fewer
  now:
    lower_bound.value: 139.8998596
    policies.greedy.value: 141.4753843
    policies.greedy.gap: 0.0112618029
    policies.greedy.makespan: 76.62066738
    policies.greedy.makespan_stderr: 0.3643335544
    policies.greedy.low: 100.6103573
    policies.greedy.high: 201.0377499

- release: v4
  place: solve --history ../v3/history.csv --machines 1 --policy greedy --bound fluid
  why: *fewer
  now:
    lower_bound.value: 655.5505527
    policies.greedy.value: 699.4993389
    policies.greedy.gap: 0.06704103289
    policies.greedy.makespan: 340.3724009
    policies.greedy.makespan_stderr: 3.301585293
    policies.greedy.low: 424.6756128
    policies.greedy.high: 1074.307551

- release: v4
  place: solve ../v3/batch.csv --history ../v3/run.csv --policy greedy --bound fluid
  why: *fewer
  now:
    lower_bound.value: 7.42261769
    policies.greedy.value: 7.652517273
    policies.greedy.gap: 0.0309728444
    policies.greedy.makespan: 3.234940946
    policies.greedy.makespan_stderr: 0.01504462912
    policies.greedy.low: 4.595119454
    policies.greedy.high: 11.76231455

- release: v4
  place: backtest ../v3/history.csv --seed 1 --report page.html
  why: *fewer
  now:
    pooled.total: 1.201150057
    pooled.typical_factor: 1.21180933
    replay.policies.first_come.forecast: 373.3648308
    replay.policies.first_come.low: 258.6014613
    replay.policies.first_come.high: 540.910585
    replay.policies.local_search.forecast: 208.3882807
    replay.policies.local_search.low: 146.5829478
    replay.policies.local_search.high: 286.1386658
    replay.policies.replan.forecast: 208.3882807
    replay.policies.replan.low: 146.5829478
    replay.policies.replan.high: 286.1386658

- release: v4
  place: backtest ../v3/history.csv --machines 2 --column kind=kind --column size=size --timeout
    300 --finished ok --encoding utf-8 --decimal .
  why: *fewer
  now:
    pooled.total: 1.1564759
    pooled.typical_factor: 1.625686632
    ranges.held: 8
    ranges.above: 1
    replay.policies.first_come.forecast: 1762.818737
    replay.policies.first_come.low: 1013.020246
    replay.policies.first_come.high: 2875.904415
    replay.policies.local_search.forecast: 1219.95505
    replay.policies.local_search.low: 755.2875912
    replay.policies.local_search.high: 1869.116091
    replay.policies.replan.forecast: 1202.273146
    replay.policies.replan.low: 733.0592766
    replay.policies.replan.high: 1858.923784

- release: v4
  place: solve --history day-first.csv --date-format '%d/%m/%Y %H:%M' --policy greedy --bound
    fluid
  why: *fewer
  now:
    lower_bound.value: 8172.218168
    policies.greedy.value: 9402.522359
    policies.greedy.gap: 0.1505471546
    policies.greedy.schedule: {cpu: [plot, mesh], gpu: [flow]}
    policies.greedy.makespan: 5350.33527
    policies.greedy.makespan_stderr: 100.4691193
    policies.greedy.low: 4679.538277
    policies.greedy.high: 23463.83007

- release: v4
  place: backtest erratic.csv --machines 2 --header 1 --delimiter , --skip-bad-rows
  why: *fewer
  now:
    pooled.total: 0.4870517226
    pooled.typical_factor: 8.310088349
    replay.policies.first_come.forecast: 4742.14389
    replay.policies.first_come.low: 1954.243873
    replay.policies.first_come.high: 11123.04584
    replay.policies.local_search.forecast: 4107.51424
    replay.policies.local_search.low: 1862.881747
    replay.policies.local_search.high: 9313.131991
    replay.policies.local_search.real: 13850.0
    replay.policies.replan.forecast: 3732.503843
    replay.policies.replan.low: 1677.914896
    replay.policies.replan.high: 8780.646174
    replay.policies.replan.real: 12075.0

- release: v4
  place: solve --history erratic.csv --machines 2 --runs 200
  why: *fewer
  now:
    best_static: greedy
    lower_bound.value: 1651.308675
    policies.greedy.value: 2045.790945
    policies.greedy.gap: 0.2388906906
    policies.greedy.makespan: 805.9461912
    policies.greedy.makespan_stderr: 45.0211992
    policies.greedy.low: 498.1579248
    policies.greedy.high: 6459.053619
    policies.assign.value: 2306.691569
    policies.assign.gap: 0.3968869682
    policies.assign.makespan: 871.1789906
    policies.assign.makespan_stderr: 48.50911712
    policies.assign.low: 511.3426078
    policies.assign.high: 7135.940321
    policies.derandomized.value: 2045.790945
    policies.derandomized.gap: 0.2388906906
    policies.derandomized.makespan: 805.9461912
    policies.derandomized.makespan_stderr: 45.0211992
    policies.derandomized.low: 498.1579248
    policies.derandomized.high: 6459.053619
    policies.local_search.value: 2045.790945
    policies.local_search.gap: 0.2388906906
    policies.local_search.schedule: {M1: [mesh, sort, trim], M2: [flow, pack, plot]}
    policies.local_search.makespan: 805.9461912
    policies.local_search.makespan_stderr: 45.0211992
    policies.local_search.low: 498.1579248
    policies.local_search.high: 6459.053619
    policies.wsept.value: 1802.365394
    policies.wsept.stderr: 26.35220201
    policies.wsept.gap: 0.09147697253
    policies.wsept.makespan: 736.1173466
    policies.wsept.makespan_stderr: 43.24325083
    policies.wsept.low: 460.8775919
    policies.wsept.high: 5971.70222
    policies.replan.value: 1825.427492
    policies.replan.stderr: 12.01232156
    policies.replan.gap: 0.1054429247
    policies.replan.makespan: 738.003824
    policies.replan.makespan_stderr: 43.01414438
    policies.replan.low: 458.3661101
    policies.replan.high: 5971.70222
    policies.first_come.value: 1846.4512
    policies.first_come.stderr: 31.15123762
    policies.first_come.gap: 0.1181744686
    policies.first_come.makespan: 729.9137905
    policies.first_come.makespan_stderr: 42.57060884
    policies.first_come.low: 451.3795836
    policies.first_come.high: 6139.043735

- release: v4
  place: solve tonight.txt --history nightly.csv --policy greedy --bound fluid
  why: *fewer
  now:
    lower_bound.value: 1065.885473
    policies.greedy.value: 1070.527019
    policies.greedy.gap: 0.004354638813
    policies.greedy.makespan: 708.6648882
    policies.greedy.makespan_stderr: 1.662867618
    policies.greedy.low: 776.6404103
    policies.greedy.high: 1479.772976

- release: v3
  place: estimates.csv
  why: *fewer
  now:
    mean: [38.91783704, null, 166.8186879, 80.58841631, 111.8396287, 30.0, 12.64511355, 33.04121464]
    cv: [0.1672705816, null, 0.4778163466, 0.6536741831, 0.2721018057, 0.1502337081, 0.1811718864, 0.2465424075]

- release: v4
  place: estimates.csv
  why: *fewer
  now:
    mean: [38.91783704, null, 166.8186879, 80.58841631, 111.8396287, 30.0, 12.64511355, 33.04121464]
    cv: [0.1672705816, null, 0.4778163466, 0.6536741831, 0.2721018057, 0.1502337081, 0.1811718864, 0.2465424075]
