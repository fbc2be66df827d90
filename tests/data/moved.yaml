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
    pooled.typical_factor: 0.05
    replay.policies.first_come.forecast: 0.05
    replay.policies.first_come.low: 0.005
    replay.policies.first_come.high: 0.1
    replay.policies.local_search.forecast: 0.002
    replay.policies.local_search.low: 0.05
    replay.policies.local_search.high: 0.005
    replay.policies.replan.forecast: 0.01
    replay.policies.replan.low: 0.03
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
    pooled.typical_factor: 0.05
    replay.policies.first_come.forecast: 0.01
    replay.policies.first_come.low: 0.05
    replay.policies.first_come.high: 0.07
    replay.policies.local_search.forecast: 0.02
    replay.policies.local_search.low: 0.07
    replay.policies.local_search.high: 0.1
    replay.policies.replan.forecast: 0.02
    replay.policies.replan.low: 0.07
    replay.policies.replan.high: 0.1

- release: v3
  place: backtest history.csv --seed 1 --report page.html
  why: *plain
  near:
    plain.total: 0.05

- release: v3
  place: estimates.csv
  why: *estimates
  near:
    mean.0: 0.03
    mean.2: 0.07
    mean.3: 0.1
    mean.4: 0.05
    mean.6: 0.02
    mean.7: 0.03
    cv.0: 0.15
    cv.2: 0.1
    cv.3: 0.02
    cv.4: 0.15
    cv.5: 0.1
    cv.6: 0.15
    cv.7: 0.03

- release: v3
  place: plan.csv
  why: *estimates
  near:
    expected_start.1: 0.005
    expected_end.0: 0.005
    expected_end.1: 0.005
    expected_end.3: 0.07

- release: v3
  place: program.json
  why: *estimates
  near:
    history.greedy: 0.07
    history.frame.value: 0.02
    history.frame.makespan: 0.07
    history.frame.low: 0.05
    history.frame.high: 0.02
    history.listed.lower_bound.value: 0.03
    history.listed.policies.greedy.value: 0.02
    history.listed.policies.greedy.gap: 0.25
    history.listed.policies.greedy.makespan: 0.05
    history.listed.policies.greedy.makespan_stderr: 0.02
    history.listed.policies.greedy.low: 0.15
    history.listed.policies.greedy.high: 0.1
    backtest.pooled.total: 0.03
    backtest.pooled.typical_factor: 0.05
    backtest.replay.policies.first_come.forecast: 0.05
    backtest.replay.policies.first_come.low: 0.005
    backtest.replay.policies.first_come.high: 0.1
    backtest.replay.policies.local_search.forecast: 0.002
    backtest.replay.policies.local_search.low: 0.05
    backtest.replay.policies.local_search.high: 0.005
    backtest.replay.policies.replan.forecast: 0.01
    backtest.replay.policies.replan.low: 0.03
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
    lower_bound.value: 0.01
    policies.greedy.value: 0.02
    policies.greedy.gap: 0.1
    policies.greedy.makespan: 0.0001
    policies.greedy.makespan_stderr: 0.02
    policies.greedy.low: 0.05
    policies.greedy.high: 0.01

- release: v3
  place: solve batch.csv --history run.csv --policy greedy --bound fluid
  why: *estimates
  near:
    lower_bound.value: 0.01
    policies.greedy.value: 0.01
    policies.greedy.gap: 0.01
    policies.greedy.makespan: 0.01
    policies.greedy.makespan_stderr: 0.005
    policies.greedy.low: 0.03
    policies.greedy.high: 0.02

- release: v3
  place: solve names.txt --history history.csv --history older.csv --machines cpu=1,gpu --timeout
    5min --policy greedy --bound fluid
  why: *estimates
  near:
    lower_bound.value: 0.02
    policies.greedy.value: 0.01
    policies.greedy.gap: 0.25
    policies.greedy.makespan: 0.01
    policies.greedy.makespan_stderr: 0.07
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
    policies.greedy.gap: 0.1
    policies.greedy.makespan: 0.07
    policies.greedy.makespan_stderr: 0.05
    policies.greedy.low: 0.05
    policies.greedy.high: 0.02
    policies.first_come.value: 0.05
    policies.first_come.stderr: 0.005
    policies.first_come.gap: 0.05
    policies.first_come.makespan: 0.05
    policies.first_come.makespan_stderr: 0.02
    policies.first_come.low: 0.05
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
