"""What a slider's move costs the core, on a thousand claims and on a million."""

import numpy as np

import auditwidgets as aw
from tests.benchmarks.measure import Scorecard, best_time

RATES = np.linspace(0.01, 0.99, 200)
MODELS = {
    "all or nothing": aw.AllOrNothing,
    "line item, line rate unknown": lambda rate: aw.LineItem(rate, None),
}


def seconds_a_replan(claims, model_at):
    def drag():
        for rate in RATES:
            aw.plan(claims, model_at(rate), relative_margin=0.1)

    drag()  # The first plan adds up the claims, once.
    return best_time(drag) / len(RATES)


def main():
    card, rng = Scorecard(), np.random.default_rng(1)
    frames = [aw.Population(np.round(rng.lognormal(5, 1, size), 2)) for size in (10**3, 10**6)]
    for name, model_at in MODELS.items():
        small, large = (seconds_a_replan(claims, model_at) for claims in frames)
        card.record(f"{name}: a thousand claims", small * 1e3, "ms")
        card.record(f"{name}: a million claims", large * 1e3, "ms")
        card.record(f"{name}: ratio", large / small, "×", at_most=2)
    card.finish()


if __name__ == "__main__":
    main()
