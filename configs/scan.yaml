# Six runs, one for each combination, in a folder: alpha0.5_population50.h5 and so on.
# They run in turn, or one at a time with --task 0 to --task 5.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
range:
  depth: 30
seed: 1  # each task derives its own seed from this one
scan:
  model.offspring.alpha: [0.5, 1, 1.5]
  model.population: [50, 100]
