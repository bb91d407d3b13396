from dataclasses import replace

import numpy as np
import pytest

import auditwidgets as aw
from auditwidgets.audit.script import draw_code, plan_code, recipe_code
from auditwidgets.record.records import Recipe


def run(code, **names):
    exec(code, names)
    return names


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (aw.AllOrNothing(None), {"margin": 3000, "estimator": "expansion", "method": "total"}),
        (aw.LineItem((0.1, 0.3), 0.2), {"precision": 0.3, "confidence": 0.95, "min_size": 100}),
        (aw.UniformPartial(0.3), {"size": 40, "strata": 3, "min_per_stratum": 5}),
        (aw.AmountDependent(0.2, 1.5), {"size": 40, "strata": np.array([30.0]), "bound": "model"}),
        (aw.AllOrNothing(0.3), {"relative_margin": 0.2, "design": "penny"}),
        (aw.AllOrNothing(0.3), {"relative_margin": 0.2, "assurance": 0.8}),
    ],
)
def test_the_code_gives_the_same_plan_and_draw(model, options):
    plan = aw.plan(aw.example("clinic"), model, **options)
    sample = aw.draw(plan, spares=2, generator="ratstats", order="file")
    again = run(plan_code(plan) + draw_code(sample))
    assert (again["plan"].strata, again["sample"].rows) == (plan.strata, sample.rows)
    assert again["sample"].spare_rows == sample.spare_rows
    # A size that came from a simulation is given as a number, since numpy may change its streams.
    assert again["plan"].assurance is None
    assert (again["plan"] == plan) == (plan.assurance is None)


def test_names_from_a_file_are_quoted_and_no_claim_is_shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name, amount = "it's {new}.csv", "x'); raise SystemExit #\\"
    rows = "".join(f"SECRET{number},{number}.37\n" for number in range(1, 9))
    (tmp_path / name).write_text(f"who,{amount}\n{rows}SECRET0,0\n", encoding="utf-8")
    claims = aw.read_claims(name, amount=amount, claim_id="who", keep_zero=True)
    code = plan_code(aw.plan(claims, aw.AllOrNothing(0.5), size=3))
    assert aw.fingerprint(run(code)["claims"]) == aw.fingerprint(claims)
    assert "SECRET" not in code
    assert ".37" not in code


def test_a_bare_population_is_left_to_the_reader():
    plan = aw.plan(aw.Population([11.37, 20, 30]), aw.AllOrNothing(0.5), size=2)
    assert "11.37" not in plan_code(plan)
    assert run(plan_code(plan), claims=plan.claims)["plan"] == plan


def test_a_record_cannot_put_code_in_place_of_a_name():
    recipe = Recipe.of(aw.plan(aw.example("clinic"), aw.AllOrNothing(0.5), size=2))
    with pytest.raises(aw.AuditError, match="where a name belongs"):
        recipe_code(replace(recipe, options={"size=print(1), margin": 2}))
