"""Turn a printed case into stages, and compare a result with all that was printed of it."""

import numpy as np

from auditwidgets.core.ratstats import Stage


def marks(size, errors):
    return [1] * errors + [0] * (size - errors)


def stage_of(unit):
    if "units" in unit:
        return Stage(unit["N"], [stage_of(inner) for inner in unit["units"]])
    return Stage(unit["N"], unit["y"] if "y" in unit else marks(unit["n"], unit["x"]))


def assert_as_printed(printed, appraise_at, strata=()):
    results = [appraise_at(level) for level in (0.8, 0.9, 0.95)]
    totals = [getattr(result, "total", result) for result in results]
    rates = [result.rate for result in results if hasattr(result, "rate")]
    parts = list(zip(*(total.strata for total in totals), strict=True))

    def each(name, projections, scale=1):
        return [scale * getattr(projection, name) for projection in projections]

    figures = {
        "point": lambda: totals[0].estimate,
        "se": lambda: totals[0].standard_error,
        "lower": lambda: each("lower", totals),
        "upper": lambda: each("upper", totals),
        "precision": lambda: each("precision", totals),
        "precision_pct": lambda: each("relative_precision", totals, 100),
        "pct": lambda: 100 * rates[0].estimate,
        "se_pct": lambda: 100 * rates[0].standard_error,
        "lower_pct": lambda: each("lower", rates, 100),
        "upper_pct": lambda: each("upper", rates, 100),
        "margin_pct": lambda: each("precision", rates, 100),
        "stratum_points": lambda: each("estimate", totals[0].strata),
        "stratum_se": lambda: each("standard_error", totals[0].strata),
        "stratum_lower": lambda: [each("lower", part) for part in parts],
        "stratum_upper": lambda: [each("upper", part) for part in parts],
        "stratum_margin_pct": lambda: [
            each("precision", part, 100 / stratum.count)
            for part, stratum in zip(parts, strata, strict=True)
        ],
    }
    for name, wanted in printed.items():
        decimals = max(len(f"{x:.10g}".partition(".")[2]) for x in np.ravel(wanted))
        gap = np.abs(np.subtract(figures[name](), wanted)).max()
        assert gap <= 0.5000001 * 10**-decimals, name
    assert np.isclose(totals[1].lower_bound, totals[0].lower)
