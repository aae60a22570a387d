# A billion individuals. Followed backward, a generation costs the same for any N.
model:
  population: 1e9
  offspring: {law: beta, alpha: 1}
  direction: backward
range:
  depth: 70
seed: 1
