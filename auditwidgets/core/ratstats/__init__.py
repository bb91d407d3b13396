"""RAT-STATS's multistage, cluster and post-stratified appraisals, and its other sample sizes."""

from auditwidgets.core.ratstats.amounts import (
    appraise_post_stratified,
    appraise_stages,
    combine_strata,
)
from auditwidgets.core.ratstats.rates import (
    appraise_cluster_rate,
    appraise_stage_rate,
    combine_rates,
)
from auditwidgets.core.ratstats.results import Projection, RateProjection
from auditwidgets.core.ratstats.sizes import SharedSample, attribute_size, share_sample
from auditwidgets.core.ratstats.stages import Stage

__all__ = [
    "Projection",
    "RateProjection",
    "SharedSample",
    "Stage",
    "appraise_cluster_rate",
    "appraise_post_stratified",
    "appraise_stage_rate",
    "appraise_stages",
    "attribute_size",
    "combine_rates",
    "combine_strata",
    "share_sample",
]
