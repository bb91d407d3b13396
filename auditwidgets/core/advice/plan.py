"""`plan`: check what is asked, size the sample, and add the cautions."""

from collections.abc import Sequence
from dataclasses import replace

from auditwidgets.core.advice.cautions import cautions_for
from auditwidgets.core.frame import Population
from auditwidgets.core.frame.groups import Estimator, VarianceMethod
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.planning.assurance import assured_plan
from auditwidgets.core.planning.checking import checked_request
from auditwidgets.core.planning.cost import most_profitable
from auditwidgets.core.plans import Plan, sized
from auditwidgets.core.progress import Progress
from auditwidgets.core.rules import Rule


def plan(
    claims: Population,
    model: ErrorModel,
    *,
    margin: float | None = None,
    relative_margin: float | None = None,
    precision: float | None = None,
    size: int | None = None,
    confidence: float = 0.90,
    estimator: Estimator = "ratio",
    method: VarianceMethod = "roberts",
    strata: int | Sequence[float] | None = None,
    min_per_stratum: int = 2,
    min_size: int = 2,
    design: str = "claims",
    bound: str | None = None,
    assurance: float | None = None,
    progress: Progress | None = None,
    review_cost: float | None = None,
    allocation: Sequence[int] | None = None,
    by: str | None = None,
    underpayment_cap: float = 0.0,
    rule: Rule | str | None = None,
) -> Plan:
    """Size an audit sample from the claims alone.

    For the plan that we would choose, see `recommend`. Here, give exactly one target. Where a
    rate is not one number, the target is met at every rate in its range.

    Parameters
    ----------
    claims : Population
        The frame.
    model : ErrorModel
        How errors arise, such as ``AllOrNothing(0.2)``.
    margin : float, optional
        A target: half the width of the two-sided interval, in dollars.
    relative_margin : float, optional
        A target: the margin as a share of the total paid.
    precision : float, optional
        A target: the margin as a share of the expected overpayment.
    size : int, optional
        A target: the sample's size.
    review_cost : float, optional
        A target: the dollars that one review costs. The size is the one with the highest expected
        lower bound less the cost of its reviews, at the rates that need the largest sample.
    allocation : array_like, optional
        A target: each stratum's size, in the order of `Plan.strata`.
    confidence : float
        The confidence level, from 0.5 to below 1.
    estimator : {"ratio", "expansion"}
        How a sample of claims is extrapolated.
    method : {"roberts", "total"}
        The variance formula: see `expected_variance`.
    strata : int or array_like, optional
        A number of strata, for which the best breakpoints are found, or the breakpoints. A claim
        equal to a breakpoint goes in the stratum above.
    by : str, optional
        A column of the claims. Each of its categories is a stratum, or is split by `strata`.
    min_per_stratum, min_size : int
        The least that may be sampled from a stratum, and in all.
    design : {"claims", "penny", "dollar_unit"}
        What is drawn. The size of a penny sample counts pennies.
    bound : str, optional
        The lower bound that the audit will use. Each design has a default.
    underpayment_cap : float
        For a dollar-unit sample, the largest underpayment that the guarantee covers, as a share
        of its claim's payment.
    rule : Rule or str, optional
        The rule that the audit follows. The plan keeps it, and cautions wherever it departs from
        it. It changes no other argument: for that, use `recommend`.
    assurance : float, optional
        Enlarge the sample until this share of simulated audits meets the margin.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel.

    Returns
    -------
    Plan
        The size, the strata and any cautions.

    Raises
    ------
    AuditError
        If the arguments cannot be planned together.

    References
    ----------
    .. [1] M. Norris, Sample Design for Medicaid and Healthcare Audits.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> aw.plan(aw.Population(range(1, 1001)), aw.AllOrNothing(0.3), relative_margin=0.1).size
    71
    """
    request = checked_request(locals())
    if review_cost is not None:
        made = most_profitable(request, progress)
    else:
        made = sized(request) if assurance is None else assured_plan(request, progress)
    return replace(made, cautions=(*made.cautions, *cautions_for(made)))
