"""Where the best design by the formula may not be the one that an auditor wants."""

from auditwidgets.core.requests import Request, Sizing
from auditwidgets.core.summary import money, percent

DOMINANT_SHARE = 0.5


def dominant_claim(request: Request, sizing: Sizing) -> str | None:
    """One claim that sets its stratum's ratio has almost no residual, so the search can hide it
    among small claims. The formula then shows little of the error of a sample that misses it.
    """
    if request.estimator != "ratio":
        return None
    for number, stratum in enumerate(sizing.strata, 1):
        if stratum.size < stratum.claims and stratum.upper > DOMINANT_SHARE * stratum.total:
            return (
                f"One claim of {money(stratum.upper, cents=True)} is "
                f"{percent(stratum.upper / stratum.total, 0)} of the dollars in stratum {number}, "
                "and may not be drawn. The ratio formula understates that risk, so the margin may "
                "be far too narrow. Use the expansion estimator, or set breakpoints that give the "
                "claim a stratum of its own."
            )
    return None


def small_strata(request: Request, sizing: Sizing) -> str | None:
    if sizing.size >= len(sizing.strata) * request.min_per_stratum:
        return None
    return (
        f"A sample of {sizing.size:,} cannot give {request.min_per_stratum:,} claims to each of "
        f"{len(sizing.strata)} strata, so strata with fewer claims than that were formed and are "
        "reviewed whole. Fewer strata may serve as well."
    )
