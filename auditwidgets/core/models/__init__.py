"""Error models, the variance that each leads to, and the rates at which that is worst."""

from auditwidgets.core.models.error_models import (
    AllOrNothing,
    AmountDependent,
    ErrorModel,
    LineItem,
    PolynomialModel,
    Rate,
    UniformPartial,
)

__all__ = [
    "AllOrNothing",
    "AmountDependent",
    "ErrorModel",
    "LineItem",
    "PolynomialModel",
    "Rate",
    "UniformPartial",
]
