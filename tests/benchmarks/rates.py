"""The bias and coverage of `estimate_rates`: python -m tests.benchmarks.rates"""

import numpy as np

import auditwidgets as aw
from auditwidgets.core.exploring.likelihood import Outcome, Reviewed
from auditwidgets.core.exploring.rates import fit_rates


def invented_claims(rng, count=3_000):
    """One to about eight lines each, of lognormal amounts."""
    ids = np.repeat(np.arange(count), rng.geometric(0.5, count))
    return aw.Population.from_lines(ids, rng.lognormal(4, 1, len(ids)).round(2) + 0.01)


def trial(truth, size, design, samples, seed=1):
    """For π and π_L, the mean error of the estimate, and how often the 90% range held the truth."""
    rng = np.random.default_rng(seed)
    claims = invented_claims(rng)
    plan, errors, covered = aw.plan(claims, truth, size=size, design=design), [], []
    for number in range(samples):
        index = aw.draw(plan, seed=number + 1).index()
        taints = truth.draw(claims, index, rng) / claims.amounts[index]
        outcomes = np.array(list(Outcome))[(taints > 0).astype(int) + (taints == 1)]
        reviewed = list(map(Reviewed, outcomes, claims.fallible_lines[index].tolist()))
        rates = fit_rates(reviewed, 0.9, claims.unit)
        errors.append(np.subtract([rates.claim_rate, rates.line_rate], truth.rates))
        lows, highs = np.transpose([rates.claim_range, rates.line_range])
        covered.append((lows <= truth.rates) & (truth.rates <= highs))
    return np.mean(errors, axis=0), np.mean(covered, axis=0)


if __name__ == "__main__":
    for rates in [(0.1, 0.2), (0.3, 0.05), (0.02, 0.4)]:
        for size in (60, 300):
            for design in ("claims", "dollar_unit"):
                bias, coverage = trial(aw.LineItem(*rates), size, design, samples=400)
                print(rates, size, design, "bias", bias.round(4), "coverage", coverage.round(3))
