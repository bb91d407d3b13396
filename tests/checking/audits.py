"""Random audits as they would be served: an agency's, our own, and each with a planted fault."""

import numpy as np
import pandas as pd

import auditwidgets as aw
from auditwidgets.audit import fill_workbook
from auditwidgets.tables import Upload
from tests.checking import agency

ORDERS = [
    lambda frame: frame,
    lambda frame: frame.sort_values("Claim ID", key=pd.to_numeric),
    lambda frame: frame.sort_values("Claim ID"),
    lambda frame: frame.sort_values("Paid", kind="stable"),
    lambda frame: frame.sort_values("Paid", kind="stable", ascending=False),
]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def errors_of(rng, paid, underpaid=0.03):
    rate = rng.uniform(0.15, 0.7)
    chances = [0.7 * rate, 0.3 * rate, underpaid, 1 - rate - underpaid]
    return (paid * rng.choice([1, 0.3, -0.2, 0], len(paid), p=chances)).round(2)


class AgencyAudit:
    """Drawn with RAT-STATS's numbers, and appraised by one of the usual conventions."""

    def __init__(self, seed):
        rng = self.rng = np.random.default_rng(seed)
        self.breaks = pick(rng, [[], [100], [80, 200], [60, 120, 250]])
        self.frame = agency.with_strata(
            agency.frame_of(int(rng.integers(900, 3000)), seed), self.breaks
        )
        self.sizes = rng.integers(30, 50, len(self.breaks) + 1) + 50 * (not self.breaks)
        self.seeds = rng.uniform(1, 99999, len(self.sizes)).round(2).tolist()
        self.order, self.decimals = pick(rng, ORDERS), pick(rng, [0, 2])
        self.how = {"level": pick(rng, [0.9, 0.95]), "ratio": rng.random() < 0.25}
        self.how["t"] = not self.breaks or rng.random() < 0.25
        self.stated = {}
        self.draw()

    def draw(self):
        self.sample = agency.drawn(self.order(self.frame), self.sizes, self.seeds)
        self.sample["Overpayment"] = errors_of(self.rng, self.sample.Paid.clip(0))

    def demand(self, frame=None, **changes):
        frame = self.frame if frame is None else frame
        return round(agency.demanded(frame, self.sample, **self.how | changes), self.decimals)

    def served(self):
        return {
            "frame": self.frame.drop(columns="Stratum"),
            "findings": self.sample,
            "strata": self.breaks,
            "seed": self.seeds,
            "generator": "ratstats",
            "demand": self.demand(),
            "demand_is": "lower_bound",
        } | self.stated

    def untidy(self):
        """The same audit with a frame of lines, other headings and labels, and a round demand."""
        served, rng, count = self.served(), self.rng, len(self.breaks) + 1
        frame, sample = served["frame"], served["findings"]
        if rng.random() < 0.5 and frame["Claim ID"].is_unique:
            first = (frame.Paid * rng.uniform(0.2, 0.45, len(frame))).round(2)
            lines = [frame.assign(Paid=first), frame.assign(Paid=(frame.Paid - first).round(2))]
            frame = pd.concat(lines).sort_index(kind="stable")
        labels = pick(rng, [range(1, 5), range(count, 0, -1), ["Low", "Medium", "High", "Top"]])
        sample = sample.assign(Stratum=sample.Stratum.map(dict(enumerate(labels, 1))))
        headings = {
            "Claim ID": pick(rng, ["ICN", "Claim Number", "Claim ID"]),
            "Stratum": pick(rng, ["Stratum Code", "STRAT", "Stratum"]),
            "Paid": pick(rng, ["Amount Paid", "PAID_AMT", "Paid"]),
        }
        step = pick(rng, [1, 10, 100, 1000])
        return served | {
            "frame": frame.rename(columns=headings),
            "findings": sample.sample(frac=1, random_state=1).rename(columns=headings),
            # Rounded down, an inflated demand could be a sound one again.
            "demand": self.stated.get("demand", served["demand"] // step * step),
            "confidence": 0.9,
            "estimator": "ratio" if self.how["ratio"] else "expansion",
        }

    def reversals_not_netted(self):
        undone = self.frame.sample(10, random_state=1).assign(Paid=lambda rows: -rows.Paid)
        self.stated = {"frame": pd.concat([self.frame, undone]).drop(columns="Stratum")}

    def wrong_stratum(self):
        if not self.breaks:
            self.__init__(int(self.rng.integers(10**6)))
            return self.wrong_stratum()
        self.sample.loc[0, "Stratum"] = 2

    def mistyped_seed(self):
        self.stated = {"seed": [self.seeds[0] + 10, *self.seeds[1:]]}

    def unsampled(self):
        others = self.frame[~self.frame["Claim ID"].isin(self.sample["Claim ID"])]
        return others[others.Stratum == 1]

    def repeated_claims(self):
        self.frame = pd.concat([self.frame, self.unsampled()[: pick(self.rng, [1, 10, 100])]])
        self.draw()

    def negative_claims(self):
        self.frame.loc[self.unsampled().index[:3], "Paid"] *= -1
        self.draw()

    def claim_outside_the_frame(self):
        self.sample.loc[0, "Claim ID"] = "X9"

    def claim_listed_twice(self):
        self.sample = pd.concat([self.sample, self.sample[:1]])

    def altered_payment(self):
        self.sample.loc[0, "Paid"] += 0.1

    def overstated_frame(self):
        padded = pd.concat([self.frame, self.unsampled()[:20]])
        counts = padded.Stratum.value_counts().sort_index().tolist()
        self.stated = {"frame_size": counts, "demand": self.demand(padded)}

    def swapped_claim(self):
        other = self.unsampled().iloc[0]
        self.sample.loc[0, ["Claim ID", "Paid", "Overpayment"]] = (
            other["Claim ID"],
            *[other.Paid] * 2,
        )

    def wrong_seeds(self):
        self.stated = {"seed": [seed + 1000 for seed in self.seeds]}

    def inflated_demand(self):
        demand = self.demand() * self.rng.uniform(1.002, 1.2)
        self.stated = {"demand": round(demand, self.decimals)}

    def estimate_called_a_bound(self):
        self.stated = {"demand": self.demand(level=0.5)}

    def large_claims_picked(self):
        """Each stratum's sample comes from its larger half, and no seed is served."""
        larger = self.frame.Paid > self.frame.groupby("Stratum").Paid.transform("median")
        strata = self.frame[larger].groupby("Stratum")
        self.sample = pd.concat(
            part.sample(min(len(part), 30), random_state=1) for _, part in strata
        )
        self.sample["Overpayment"] = errors_of(self.rng, self.sample.Paid)
        self.stated = {"seed": None}


# Each fault, and the point that must find it.
FAULTS = {
    "repeated_claims": "frame",
    "negative_claims": "frame",
    "overstated_frame": "frame",
    "reversals_not_netted": "frame",
    "wrong_stratum": "strata",
    "mistyped_seed": "seeds",
    "claim_outside_the_frame": "membership",
    "claim_listed_twice": "membership",
    "altered_payment": "amounts",
    "swapped_claim": "seeds",
    "wrong_seeds": "seeds",
    "inflated_demand": "arithmetic",
    "estimate_called_a_bound": "arithmetic",
    "large_claims_picked": "randomness",
}


def faulty(fault, seed, *, untidy=False):
    audit = AgencyAudit(seed)
    getattr(audit, fault)()
    return audit.untidy() if untidy else audit.served()


def blamed(served):
    check = aw.check_audit(**served, simulate=False)
    return [point.key for point in check.points if point.status == "differs"]


PLANS = {
    "recommended": {"design": "dollar_unit"},
    "cms": {"design": "dollar_unit", "underpayment_cap": 0.25, "rule": "cms"},
    "penny": {"design": "penny"},
    "simple": {"estimator": "expansion"},
    "strata": {"strata": 3},
    "by year": {"by": "Year", "strata": 2, "estimator": "expansion"},
    "model": {"strata": 2, "bound": "model"},
    "minimum sum": {"bound": "minimum_sum"},
    "wyoming": {"rule": "wyoming", "estimator": "expansion", "confidence": 0.95},
    "cia": {"rule": "cia_full", "estimator": "expansion"},
    "self-disclosure": {"rule": "oig_self_disclosure", "estimator": "expansion"},
}


def our_audit(kind, seed):
    """A workbook that was filled in, with its frame and the demand that was made from it."""
    rng, options = np.random.default_rng(seed), PLANS[kind]
    table = agency.frame_of(seed=seed)
    table.loc[:20, "Paid"] = 0
    frame = Upload("frame.csv", table.to_csv(index=False).encode())
    claims = aw.read_claims(frame)
    plan = aw.plan(claims, aw.AllOrNothing(0.3), size=100, **options)
    how = {"generator": pick(rng, ["sha256", "ratstats"]), "order": pick(rng, ["sorted", "file"])}
    sample = aw.draw(plan, seed=seed + 1, **how)
    errors = errors_of(rng, sample.amounts, 0.03 * (plan.bound in ("classical", "gaffke")))
    findings = Upload("workbook.xlsx", fill_workbook(sample, errors))
    netting = (plan.rule and plan.rule.underpayments) or pick(rng, ["net", "zero"])
    audit = aw.appraise_findings(aw.read_findings(findings, claims=claims), underpayments=netting)
    return {"frame": frame, "findings": findings, "demand": round(audit.demand, 2)}
