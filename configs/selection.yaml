# Ten individuals and their descendants are four times as likely as the others to be the super parent.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
  selection:
    carriers: 10
    advantage: 3  # fitness 1 + 3
range:
  depth: 50
seed: 1
