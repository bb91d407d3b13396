"""Background work, on an event loop like a kernel's. Events, not clocks, order the steps."""

import asyncio
import threading

import ipywidgets as ipw
import pytest

from auditwidgets import panels
from auditwidgets.panels.parts import job
from auditwidgets.panels.parts.notice import Notice
from auditwidgets.state import planning
from tests.panels.driving import drag, press, visible, words


@pytest.fixture
def gate(monkeypatch):
    """Once cleared, holds every plan back until it is set."""
    gate, plan = threading.Event(), planning.plan

    def held(*args, progress=None, **options):
        while not gate.wait(0.01):
            progress(0.5)
        return plan(*args, **options)

    monkeypatch.setattr(planning, "plan", held)
    monkeypatch.setattr(job, "PATIENCE", 0)
    gate.set()
    yield gate
    gate.set()


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


def test_a_slow_plan_hides_the_old_result_and_only_the_last_drag_shows(gate):
    panel = panels.SizeByRate(panels.Scenario("clinic"))

    async def use():
        gate.clear()
        drag(panel, "Claims wholly in error", 40)
        drag(panel, "Claims wholly in error", 60)
        await until(lambda: panel.scenario.job.progress == 0.5)
        assert "Review" not in words(panel)
        gate.set()
        await until(lambda: "Reviews needed" in words(panel))

    asyncio.run(use())
    assert panel.present.x == [0.6]
    assert panel.scenario.plan.sentence in words(panel)


def test_cancel_goes_back_to_the_last_plan(gate):
    panel = panels.SizeByRate(panels.Scenario("clinic"))
    before = panel.scenario.plan

    async def use():
        gate.clear()
        drag(panel, "Claims wholly in error", 40)
        press(panel, "Cancel")
        await asyncio.to_thread(panel.scenario.job._worker.shutdown)  # the work itself has stopped
        await until(lambda: "Reviews needed" in words(panel))

    asyncio.run(use())
    assert (panel.scenario.settings.claim_rate, panel.scenario.plan) == (0.2, before)
    assert before.sentence in words(panel)


def test_a_cancelled_simulation_shows_no_result_and_can_start_again():
    async def use():
        panel = panels.Verdict(panels.Scenario("clinic"))
        await until(lambda: "simulated audits" in words(panel))
        panel.scenario.update(claim_rate=0.5)
        press(panel, "Cancel")
        assert "simulated audits" not in words(panel)
        press(panel, "Cancelled. Start again")
        await until(lambda: "simulated audits" in words(panel))
        assert "50% of claims wholly in error" in words(panel.chart.widget)

    asyncio.run(use())


@pytest.mark.parametrize("name", sorted(set(panels.__all__) - {"Scenario"}))
def test_a_panels_first_result_makes_no_widget(name, monkeypatch):
    """A page that is still connecting would show one as a JavaScript error."""
    monkeypatch.setattr(job, "PATIENCE", 0)
    scenario = panels.Scenario("neter", model="all_or_nothing", claim_rate=0.9)
    late = []

    async def use():
        panel = panels.CheckAudit() if name == "CheckAudit" else getattr(panels, name)(scenario)
        monkeypatch.setattr(ipw.Widget, "_widget_construction_callback", late.append)
        await until(lambda: not any("aw-progress" in w._dom_classes for w in visible(panel)))

    asyncio.run(use())
    assert [type(widget).__name__ for widget in late] == []


def test_a_bug_is_shown_and_logged_without_its_message(caplog):
    notice, secret = Notice(), "claim 12345"
    with pytest.raises(KeyError), notice.catching():
        raise KeyError(secret)
    assert "KeyError" in notice.widget.value
    assert "KeyError" in caplog.text
    assert secret not in caplog.text
