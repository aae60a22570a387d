# The total branch length of a sample from two demes. The demography could also be the path of a Demes file.
model:
  coalescent: kingman
  demography:
    time_units: generations
    demes:
      - {name: Root, epochs: [{start_size: 5000, end_time: 2000}]}
      - {name: North, ancestors: [Root], epochs: [{start_size: 500, end_size: 8000}]}
      - {name: South, ancestors: [Root], epochs: [{start_size: 3000}]}
    migrations:
      - {demes: [North, South], rate: 1e-4}
  sample: {North: 10, South: 5}
  observable: branch_length
range:
  depth: 15
seed: 1
