# The genealogies of 20 genomes under Kingman's coalescent, down to 1e-52. See docs/histories.md.
model:
  coalescent: kingman
  population: 10000
  sample: 20
range:
  depth: 52
seed: 1
