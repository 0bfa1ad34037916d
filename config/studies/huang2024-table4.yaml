format: giveway-study/1
description: >
  Table IV of Huang 2024: the ego's whole planning cycle (plan_ms) in the first second of case A.
  Run it with --jobs 1 on an idle machine. No car finishes in that second, so ignore `failures`.
experiment: huang2024
scenarios: [cce-merge, cce-left-turn]
planners: [cce, cce-complete]
seeds: 1
set: {case: A, duration: 1}
variants:
  iterations:
    2000: {cars.ego.planner.cce.iterations: 2000}
    10000: {cars.ego.planner.cce.iterations: 10000}
    20000: {cars.ego.planner.cce.iterations: 20000}
    50000: {cars.ego.planner.cce.iterations: 50000}
