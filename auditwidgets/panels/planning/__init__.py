"""The panels that size a sample, choose its strata and check the plan."""
