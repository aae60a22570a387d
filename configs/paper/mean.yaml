# Figures 3 and 4: the mean against N, by simple sampling.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
method: direct
stop:
  samples: 250000
seed: 3
scan:
  model.offspring.alpha: [0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 1.9, 1.97, 1.99]
  model.population: [10, 20, 50, 100, 200, 500, 1000]
