# The exact law, computed instead of sampled. docs/models.md says which models are small enough.
# Compare it with the result of quickstart.yaml.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
method: exact
range:
  depth: 70
