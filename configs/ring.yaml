# Four demes of 25 on a ring, each with its own super parent. Migrants move only between neighbours.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
  demes:
    count: 4
    migration: 0.5  # the chance, for each deme and generation, of swapping one member
    layout: ring
range:
  depth: 50
seed: 1
