"""Whether the sample's payments are as a random sample's would be."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from auditwidgets.checking.judging import Flaw, Lacking, judged
from auditwidgets.checking.recreating.fitting import Fit
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.results import AGREES, Exhibit, Point
from auditwidgets.core.appraisal.ranks import chance_of_scores, dollar_rank_score, rank_score
from auditwidgets.core.arrays import Floats
from auditwidgets.core.summary import to_the_cent

UNLIKELY = 0.01


def check_randomness(fit: Fit, earlier: Sequence[Point]) -> Point:
    """An odd sample is no fault if the seeds give it."""
    layout, paid = fit.layout, fit.layout.truly_paid
    layout.need_members()
    if np.isnan(paid).any():
        raise Lacking("the payments of the sampled claims")
    scores, rows = (_by_the_dollar if layout.sample.by_dollars else _by_stratum)(layout, paid)
    chance = chance_of_scores(scores) if scores else 1.0
    exhibit = Exhibit("Mean payments", ["Stratum", "In the sample", "In the frame"], rows)
    test = f"a rank test gives p {'< 0.001' if chance < 0.001 else f'= {chance:.3f}'}"
    said = f"The payments are as a random sample's would be: {test}."
    point = Point("randomness", AGREES, said, (), exhibit, {"p_value": chance})
    if chance >= UNLIKELY:
        return point
    side = "larger" if max(scores, key=abs) > 0 else "smaller"
    said = f"The payments are {side} than a random sample's would usually be: {test}."
    if fit.drawn and not fit.drawn.misses:
        said += " The seeds do give this sample, so that is chance."
        return replace(point, sentence=said, details=("Ask whether other seeds were tried first.",))
    advice = "Ask whether claims were picked, or drawn by the dollar or in strata not described."
    flaw = Flaw(said, symptom_of=["frame", "membership", "strata", "seeds"])
    return judged(replace(point, details=(advice,)), [flaw], earlier)


def _by_stratum(layout: Layout, paid: Floats) -> tuple[list[float], list[list[str]]]:
    scores, rows = [], []
    for at, (name, amounts) in enumerate(zip(layout.names, layout.amounts, strict=True)):
        if len(sampled := paid[layout.strata == at]):
            rows.append([name, *(to_the_cent(each.mean()) for each in (sampled, amounts))])
        if 0 < len(sampled) < len(amounts):
            scores.append(rank_score(amounts, sampled))
    return scores, rows


def _by_the_dollar(layout: Layout, paid: Floats) -> tuple[list[float], list[list[str]]]:
    hits, amounts = layout.sample.hits, np.sort(layout.amounts[0]).clip(0)
    drawn, rest = paid.repeat(hits), amounts[: len(amounts) - int((hits == 0).sum())]
    if not len(drawn) or not rest.any():
        return [], []
    means = drawn.mean(), rest @ rest / rest.sum()
    row = ["Weighted by dollars", *(to_the_cent(mean) for mean in means)]
    return [dollar_rank_score(rest, drawn)], [row]
