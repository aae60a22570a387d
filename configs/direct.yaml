# Simple sampling: independent evolutions with no bias. It sees probabilities down to about 1/samples, and
# with no range the histogram ends at the longest time seen.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
method: direct
stop:
  samples: 1e6
seed: 1
