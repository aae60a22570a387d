# The paper's main case: 100 individuals with Beta(1, 1) family sizes, down to a probability of 1e-70.
# The tail falls by exactly delta = 2/3 a generation, which the result should confirm.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
range:
  depth: 70       # until P(T >= t) <= 1e-70
stop:
  precision: 0.1  # standard error of ln P at that depth
seed: 1
