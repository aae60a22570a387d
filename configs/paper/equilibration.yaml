# Figure 2: the paper's move forgets where it started.
# Only the traces are used: one slow rung gives a poor distribution, and may end as "not converged".
model:
  population: 200
  offspring: {law: beta, alpha: 1}
range:
  t_max: 200
tempering:
  temperatures: [-2.5]
  ladders: 1
  moves: redraw
stop:
  sweeps: 30000
seed: 2
scan:
  tempering.start: [typical, long]
