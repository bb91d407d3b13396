"""Whether the sample's payments are as a random sample's would be."""

import numpy as np

from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.results import AGREES, DIFFERS, Exhibit, Point
from auditwidgets.core.appraisal.ranks import chance_of_scores, dollar_rank_score, rank_score
from auditwidgets.core.arrays import Floats
from auditwidgets.core.summary import money

UNLIKELY = 0.01


def check_randomness(layout: Layout, *, redrawn: bool) -> Point:
    """Whether the payments are as a random sample's would be. `redrawn` says that seeds gave it."""
    paid = np.where(np.isnan(layout.frame_paid), layout.paid, layout.frame_paid)
    if layout.lacking or np.isnan(paid).any() or (layout.strata < 0).any():
        wanted = layout.lacking or "the payment and the stratum of each sampled claim"
        return Point.lacking("randomness", wanted)
    compare = _by_stratum if layout.sample.design.equal_chances else _by_the_dollar
    scores, rows = compare(layout, paid)
    chance = chance_of_scores(scores) if scores else 1.0
    exhibit = Exhibit("Mean payments", ["Stratum", "In the sample", "In the frame"], rows)
    test = f"a rank test gives p {'< 0.001' if chance < 0.001 else f'= {chance:.3f}'}"
    figures = {"p_value": chance}
    if chance >= UNLIKELY:
        sentence = f"The payments are as a random sample's would be: {test}."
        return Point("randomness", AGREES, sentence, (), exhibit, figures)
    side = "larger" if max(scores, key=abs) > 0 else "smaller"
    sentence = f"The payments are {side} than a random sample's would usually be: {test}."
    cause = "Ask whether claims were picked, or drawn by the dollar or in strata not described."
    if redrawn:
        sentence += " The seeds do give this sample, so that is chance."
        cause = "Ask whether other seeds were tried first."
    return Point("randomness", AGREES if redrawn else DIFFERS, sentence, (cause,), exhibit, figures)


def _by_stratum(layout: Layout, paid: Floats) -> tuple[list[float], list[list[str]]]:
    scores, rows = [], []
    for at, (name, amounts) in enumerate(zip(layout.names, layout.amounts, strict=True)):
        if len(sampled := paid[layout.strata == at]):
            rows.append([name, *(money(each.mean(), cents=True) for each in (sampled, amounts))])
        if 0 < len(sampled) < len(amounts):
            scores.append(rank_score(amounts, sampled))
    return scores, rows


def _by_the_dollar(layout: Layout, paid: Floats) -> tuple[list[float], list[list[str]]]:
    hits, amounts = layout.sample.hits, np.sort(layout.amounts[0]).clip(0)
    drawn, rest = paid.repeat(hits), amounts[: len(amounts) - int((hits == 0).sum())]
    if not len(drawn) or not rest.any():
        return [], []
    means = drawn.mean(), rest @ rest / rest.sum()
    row = ["Weighted by dollars", *(money(mean, cents=True) for mean in means)]
    return [dollar_rank_score(rest, drawn)], [row]
