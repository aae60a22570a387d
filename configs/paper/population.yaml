# Figure 5: the distribution at alpha = 1 for three population sizes.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
range:
  depth: 70
tempering:
  ladders: 1  # the same numbers on any number of ranks
stop:
  precision: 0.05
seed: 5
scan:
  model.population: [50, 100, 500]
