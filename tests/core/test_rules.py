import pytest

import auditwidgets as aw
from auditwidgets.core.rules import RULES, check_rule


@pytest.mark.parametrize("key", RULES)
def test_each_rule_names_its_source_and_says_to_check_it(key):
    rule = check_rule(key)
    shown = repr(rule)
    assert rule.source in shown
    assert rule.date in shown
    assert "against the current text" in shown


@pytest.mark.parametrize(
    ("key", "size", "estimator"),
    [("cms", 19, "ratio"), ("oig_self_disclosure", 100, "expansion"), ("cia", 50, "expansion")],
)
def test_a_rule_sets_the_plan(key, size, estimator):
    claims = aw.Population(range(1, 1001))
    plan = aw.plan(claims, aw.AllOrNothing(0.3), relative_margin=0.2, **RULES[key].plan_options)
    assert (plan.size, plan.estimator) == (size, estimator)


def test_an_unknown_rule_is_refused_with_the_known_ones():
    with pytest.raises(aw.AuditError, match=r"rule='oig' is unknown\. Choose 'cms' or"):
        check_rule("oig")


@pytest.mark.parametrize("key", ["cms", "cia", "cia_full", "oig_self_disclosure"])
def test_a_missing_record_is_an_error_where_the_source_says_so(key):
    assert RULES[key].missing == "error"


@pytest.mark.parametrize("options", [{"strata": 2}, {"design": "dollar_unit"}])
def test_a_self_disclosure_that_is_not_simple_random_is_cautioned(options):
    claims, rule = aw.Population(range(1, 1001)), RULES["oig_self_disclosure"]
    plan = aw.plan(
        claims, aw.AllOrNothing(0.3), size=100, rule=rule, **rule.plan_options, **options
    )
    assert "a simple random sample" in plan.cautions[0]
