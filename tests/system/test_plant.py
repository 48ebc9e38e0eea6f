"""Agents that drive an independent Modbus server."""

import signal
import struct
import sys
import time
from pathlib import Path

import pytest
from harness import eventually, free_port, merit
from pymodbus.client import ModbusTcpClient

SETPOINTS = {
    1: 'type = "float32"',
    2: 'type = "int32", word_order = "little", scale = 0.001',
    3: 'type = "uint16", scale = 0.01',
}


def scenario(folder, port, fleet='on_silence = "trip"', plant=""):
    text = f"[fleet]\n{fleet}\n[load]\nmw = 0\n"
    for unit, kind in SETPOINTS.items():
        text += (
            f"[[unit]]\nid = {unit}\nb = {9 + unit}\nc = 0.01\npmin = 0\npmax = 400\n"
            f'[[plant]]\nunit = {unit}\naddress = "127.0.0.1:{port}"\ndevice = {unit}\n{plant}\n'
            f"setpoint = {{ register = 10, {kind} }}\navailable = {{ register = 5 }}\n"
            'load = { register = 20, type = "int16", scale = 0.1 }\n'
        )
    (folder / "plants.toml").write_text(text)
    return folder / "plants.toml"


class Devices:
    def __init__(self, background, port):
        self.server = background(sys.executable, Path(__file__).with_name("modbus_server.py"), port)
        self.client = ModbusTcpClient("127.0.0.1", port=port)
        eventually(self.client.connect, "the Modbus server")

    def report(self, loads_mw):
        for device, load_mw in zip(SETPOINTS, loads_mw, strict=True):
            self.client.write_register(20, round(10 * load_mw), slave=device)
            self.client.write_coil(5, True, slave=device)

    def setpoints_mw(self):
        one, two, three = (
            self.client.read_holding_registers(10, count=2, slave=device).registers
            for device in SETPOINTS
        )
        return [
            struct.unpack(">f", struct.pack(">2H", *one))[0],
            struct.unpack("<i", struct.pack("<2H", *two))[0] / 1000,
            three[0] / 100,
        ]

    def reach(self, expected_mw):
        near = pytest.approx(expected_mw, abs=0.05)
        eventually(lambda: self.setpoints_mw() == near, f"set-points of {expected_mw}")


def test_registers_follow_the_load_through_a_restart_of_the_server(deploy, background, tmp_path):
    port = free_port()
    devices = Devices(background, port)
    devices.report([100, 150, 50])
    fleet = deploy(scenario(tmp_path, port, plant="patience = 2"), "--local")
    # Marginal costs are 10, 11 and 12 plus 0.02 P, so the outputs differ by 50 MW.
    devices.reach([150, 100, 50])
    assert fleet.status()["load_mw"] == pytest.approx(300)

    devices.client.write_coil(5, False, slave=2)
    devices.reach([200, 0, 100])
    assert fleet.status()["units"][1]["plant"] == "unavailable"

    # A device that hangs costs no tick.
    devices.server.send_signal(signal.SIGSTOP)
    eventually(lambda: "timed out" in fleet.status()["units"][0]["plant"], "the time-out")
    ticks = fleet.status()["units"][0]["ticks"]
    eventually(lambda: fleet.status()["units"][0]["ticks"] > ticks + 200, "further ticks")
    devices.server.kill()
    devices.server.wait()
    eventually(lambda: {unit["state"] for unit in fleet.status()["units"]} == {"left"}, "leaves")

    devices = Devices(background, port)
    devices.report([200, 200, 200])
    devices.reach([250, 200, 150])
    fleet.merit("down")
    assert devices.setpoints_mw() == [0, 0, 0]


def test_the_written_setpoint_keeps_to_its_ramp(deploy, background, tmp_path):
    port = free_port()
    devices = Devices(background, port)
    fleet = deploy(scenario(tmp_path, port, plant='ramp = 50\nwhen_out = "hold"'), "--local")
    started = time.monotonic()
    devices.report([300, 0, 0])

    def has_arrived():
        written_mw = devices.setpoints_mw()[0]
        assert written_mw <= 50 * (time.monotonic() - started + 0.1)
        return abs(written_mw - 150) < 0.05

    eventually(has_arrived, "the ramp's end")
    fleet.merit("down")
    assert devices.setpoints_mw()[0] > 100


def test_a_plant_needs_on_silence(tmp_path):
    options = ["--local", "--out", tmp_path / "fleet"]
    refused = merit("init", scenario(tmp_path, 502, fleet=""), *options, check=False)
    assert refused.returncode == 2 and "on_silence" in refused.stderr
