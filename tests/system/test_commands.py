"""A few of the walks of command_walk.py. The manual says how to run more."""

from command_walk import main


def test_random_mixes_of_commands_keep_to_the_model(capfd):
    assert not main(first_seed=0, count=4, jobs=4), capfd.readouterr().out
