# Every key. Only model.population and model.offspring are required; the other active lines are defaults.
# docs/configuration.md gives the valid values, and `morantail check FILE` shows how a file is read.

model:
  population: 100                     # N
  offspring: {law: beta, alpha: 1}    # the law of the family size U; 0 < alpha < 2
  # offspring: {law: fixed, count: 2}                      # the classical Moran model
  # offspring: {law: fraction, psi: 0.3, probability: 1}   # U = psi N with this probability, otherwise 2
  # offspring: {law: table, weights: {2: 99, 30: 1}}       # relative weights by U
  direction: forward                  # backward follows lineages: the same law, for N up to 1e9
  # sample: 10                        # the ancestor of a sample; needs backward or exact
  # observable: tmrca                 # or branch_length or segregating_sites, which need backward
  # mutation: 1e-4                    # for segregating_sites: per lineage and generation, for the whole locus

  # A coalescent takes the place of offspring and direction. It needs a sample.
  # coalescent: kingman
  # coalescent: {law: beta, alpha: 1.5}
  # coalescent: {law: dirac, psi: 0.3, share: 0.5}
  # demography: model.yaml            # in place of population: a Demes file, or such a model inline
  # ploidy: 2                         # a pair merges at the rate 1 / (ploidy N)
  # sample: {North: 10, South: 10}    # genomes by deme

  # Variants combine. They need direction: forward, and method: tempering or direct.
  # selection: {carriers: 2, advantage: 3}                 # two individuals start with fitness 1 + 3
  # sizes: [{from: 40, population: 20}, {from: 45, population: 100}]
  # demes: {count: 4, migration: 0.1, layout: island}      # or ring

method: tempering                     # direct is simple sampling; exact computes the law

range:
  depth: 20                           # until P(T >= t) <= 10^-depth, or the support ends
  # t_max: 200                        # the last value, in place of depth
  bin: auto                           # or the width of a bin
  tails: right                        # left samples unusually small values; or both

tempering:
  temperatures: auto                  # or a list such as [inf, -4, -2.6, -2.47, -2.4], with range.t_max
  # clock: [[1, 0], [50, 20], [200, 170]]   # with a list: the corners of tau in the weights exp(-tau(W)/theta)
  replicas: auto                      # rungs on a ladder
  ladders: auto                       # independent ladders; auto is max(1, ranks / replicas)
  moves: auto                         # redraw is the published move, and much slower
  redraw: auto                        # with moves: redraw, or {parent: 3, offspring: 3, survivors: 200}
  start: typical                      # with moves: redraw, long starts from a long history

stop:                                 # whichever comes first
  precision: 0.1                      # standard error of ln P(T >= t_max)
  # sweeps: 100000                    # tempering only
  # samples: 1e6                      # direct only
  # wall_time: 2h                     # stop cleanly; the same command resumes

output:
  # path: run.h5                      # by default this file's name with .h5; a folder for a scan
  checkpoint_every: 5m

# seed: 1                             # by default drawn at random, and recorded in the result

# scan:                               # one run for each combination
#   model.offspring.alpha: [0.5, 1, 1.5]
#   model.population: [50, 100]
