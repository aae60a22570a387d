# A population that shrinks to 10 in generation 40 and is back at 100 five generations later.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
  sizes:
    - {from: 40, population: 10}
    - {from: 45, population: 100}
range:
  depth: 50
seed: 1
