# How unlikely is a very old ancestor? 20 genomes from a diploid population of 10,000, in generations.
model:
  coalescent: kingman
  population: 10000
  sample: 20
range:
  depth: 20
seed: 1
