# Too few or too many segregating sites, at a locus with theta = 4 N mutation = 10.
model:
  coalescent: kingman
  population: 10000
  sample: 20
  observable: segregating_sites
  mutation: 2.5e-4    # 20,000 base pairs at 1.25e-8 each
range:
  depth: 20
  tails: both
seed: 1
