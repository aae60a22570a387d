# Figures 6 and 8: the distribution, and the mean offspring given the time, for three offspring laws.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
range:
  depth: 70
tempering:
  ladders: 1  # the same numbers on any number of ranks
stop:
  precision: 0.05
seed: 6
scan:
  model.offspring.alpha: [0.5, 1, 1.5]
