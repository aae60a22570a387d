# The classical Moran model with 100 million individuals. Its times reach 7e17 generations.
model:
  population: 1e8
  offspring: {law: fixed, count: 2}
  direction: backward
  sample: 20
range:
  depth: 60
seed: 1
