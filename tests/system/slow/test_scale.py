"""A large fleet on one host, with the limits that a login starts with."""

from harness import eventually


def test_five_hundred_units_start_with_default_limits(deploy, tmp_path):
    rows = "".join(f"generator-{unit:014},0,10,0.01,0,100\n" for unit in range(500))
    (tmp_path / "units.csv").write_text("id,a,b,c,pmin,pmax\n" + rows)
    # The hub has more neighbours than 1,024 descriptors allow for. Two cores need a long tick.
    options = ["--load", 20000, "--set", "fleet.topology=star", "--set", "algorithm.tick=0.2"]
    limits = ("prlimit", "--nofile=1024:")
    fleet = deploy(tmp_path / "units.csv", "--local", *options, prefix=limits)
    assert len(fleet.agents()) == 500
    eventually(lambda: not fleet.differences(), "every link")
    fleet.merit("down")
    assert not fleet.agents()
