# The time to the common ancestor of 10 individuals picked from a population of 1000.
model:
  population: 1000
  offspring: {law: beta, alpha: 1}
  direction: backward
  sample: 10
range:
  depth: 50
seed: 1
