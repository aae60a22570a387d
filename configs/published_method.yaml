# The move of Hartmann and Huillet (2018): redraw some random numbers anywhere in the history, simulate it
# again from the start, and accept by Metropolis. It is the reference for the default moves and far slower,
# hence the modest depth.
model:
  population: 100
  offspring: {law: beta, alpha: 1}
range:
  depth: 12
tempering:
  moves: redraw
seed: 1
