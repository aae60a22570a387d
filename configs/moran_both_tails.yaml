# The classical Moran model, with unusually short times as well as long ones. A generation replaces one
# individual, so the shortest possible time is N - 1 = 19.
model:
  population: 20
  offspring: {law: fixed, count: 2}
range:
  depth: 20
  tails: both
seed: 1
