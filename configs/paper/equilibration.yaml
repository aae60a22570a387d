# Figure 2: the paper's move forgets where it started.
# One biased rung can't give a distribution, so these runs end as "not converged". Only their traces are used.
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
  sweeps: 10000
seed: 2
scan:
  tempering.start: [typical, long]
