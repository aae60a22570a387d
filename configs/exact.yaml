# The exact law, from powers of the transition matrix of the number of lineages. It covers the neutral model
# of constant size up to N = 5000. Compare it with the result of quickstart.yaml.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
method: exact
range:
  depth: 70
