# Figure 1: one evolution of eight individuals, for `morantail trace`.
model:
  population: 8
  offspring: {law: beta, alpha: 1}
seed: 1
