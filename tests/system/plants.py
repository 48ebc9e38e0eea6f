"""The fleet of devices that the tests of plants share."""

import pytest
from devices import Codec, Device, units_toml
from harness import eventually

TENTHS = Codec("int16", 0.1)
SETPOINTS = (Codec(), Codec("int32", 0.001, "little"), Codec("uint16", 0.01))


class Plants(list):
    """Three devices. For 300 MW their optimum is 150, 100 and 50."""

    def __init__(self, folder):
        super().__init__(Device(codec, TENTHS) for codec in SETPOINTS)
        self.path = folder / "plants.toml"

    def scenario(self, on_silence, *lines, **registers):
        text = units_toml(3, on_silence, 0 if registers.get("load") else 300)
        for unit, device in enumerate(self, 1):
            text += device.table(unit, *lines, **registers)
        self.path.write_text(text)
        return self.path

    def report(self, loads_mw):
        for device, load_mw in zip(self, loads_mw, strict=True):
            device.set_load(load_mw)

    def outputs_mw(self):
        return [device.output_mw for device in self]

    def reach(self, expected_mw, polls=40):
        """And stay there for some polls, since a fleet swings through its optimum."""
        near, arrivals = pytest.approx(expected_mw, abs=0.05), []

        def probe():
            if self.outputs_mw() != near:
                arrivals.clear()
                return False
            arrivals.append(self[0].reads)
            return arrivals[-1] - arrivals[0] >= polls

        try:
            eventually(probe, f"outputs of {expected_mw}")
        except AssertionError as error:
            raise AssertionError(f"{error}, but they are {self.outputs_mw()}") from None
