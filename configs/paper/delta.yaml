# Figure 7: the base of the tail against alpha. The tail is exponential long before 1e-40.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
range:
  depth: 40
tempering:
  ladders: 1  # the same numbers on any number of ranks
stop:
  precision: 0.1
seed: 7
scan:
  model.offspring.alpha: [0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 1.9, 1.99]
