"""Which law each process of ../run/scores.hpp has."""

from scipy import stats

from referee import processes
from referee.law import from_tails, of

GAMMA = stats.gamma(10)
LAWS = {
    "count": processes.heads(40),
    "tosses": processes.heads(40),
    "debt": processes.heads(40, first=-100, step=3),
    "waiting": of(GAMMA),
    "slack": from_tails(lambda x: GAMMA.sf(10 - x), lambda x: GAMMA.cdf(10 - x), mean=0),
    "tandem": processes.Tandem(2, 9, 9, 40, watches_total=True).law(),
    "fuse": of(stats.geom(0.5, loc=3)),
    "bent_coin": processes.bent_coin(1e-4),
    "minted_coin": processes.binomial_coin(),
}
