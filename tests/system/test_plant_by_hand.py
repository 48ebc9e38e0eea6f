"""Commands know as much of a plant whose agent was started by hand as of any other."""

import pytest
from harness import MERIT, eventually


@pytest.fixture
def by_hand(plants, deploy, background):
    """A fleet, and the agent of its unit 2, which has run before and ended cleanly then."""
    fleet = deploy(plants.scenario("hold", "ramp = 100", "patience = 1"), "--local")
    fleet.merit("ctl", "leave", 2)
    agent = background(MERIT.with_name("merit-agent"), fleet.folder / "agents/unit-2/agent.toml")
    eventually(lambda: fleet.status()["units"][1]["state"] == "active", "it to join")
    fleet.merit("up")
    plants.reach([150, 100, 50])
    return fleet, agent


def test_a_kill_leaves_the_plant_on_and_that_is_said(by_hand):
    fleet, agent = by_hand
    agent.kill()
    agent.wait()
    assert ("plant", "2") in fleet.differences()
    assert "may still be producing" in fleet.fails("ctl", "leave", 2, status=2)["text"]
    assert "unit '2' ended without leaving" in fleet.fails("down")["text"]
    assert "may still be producing" in fleet.merit("down").stderr


def test_leave_waits_for_the_ramp_and_fails_if_the_plant_stays_on(by_hand, plants):
    fleet, _ = by_hand
    fleet.merit("ctl", "leave", 2)
    assert plants[1].output_mw == 0
    fleet.merit("ctl", "join", 2)
    eventually(lambda: plants[1].output_mw > 50, "its output")
    plants[1].refusal = 4
    assert "its plant may still be producing" in fleet.fails("ctl", "leave", 2)["text"]
    assert "its plant may still be producing" in fleet.fails("down")["text"]


def test_leave_waits_for_the_handover_over_late_links(by_hand):
    fleet, _ = by_hand
    fleet.merit("ctl", "network", "delay=0.2")
    assert "still leaving" not in fleet.merit("ctl", "leave", 2).stderr


def test_play_fails_if_the_plant_stays_on(by_hand, plants, tmp_path):
    fleet, _ = by_hand
    plants[1].refusal = 4
    script = tmp_path / "script.toml"
    script.write_text('load.mw = 300\nduration = 0.2\nevent = [{at = 0.1, do = "leave", unit = 2}]')
    done = fleet.merit("play", script, check=False)
    assert done.returncode == 1 and "its plant may still be producing" in done.stderr
