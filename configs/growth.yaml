# A population that doubles in generations 10, 20 and 30.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
  sizes:
    - {from: 10, population: 200}
    - {from: 20, population: 400}
    - {from: 30, population: 800}
range:
  depth: 50
seed: 1
