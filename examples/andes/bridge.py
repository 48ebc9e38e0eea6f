"""Puts Merit's agents on ANDES' model of Kundur's two-area system, in real time.

Each generator is a Modbus device, so to an agent it is a plant like any other. To attach another
simulator, replace the class Simulator. Type a number of MW to raise the load by that much.

Needs: pip install andes==2.0.0 pymodbus==3.6.9
"""

import argparse
import csv
import queue
import struct
import sys
import threading
import time
from pathlib import Path

import andes
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartTcpServer

NOMINAL_HZ = 60
BASE_MW = 100
STEP_S = 1 / 32
HOLDING, INPUTS = 3, 4  # Modbus names a table by the function that reads it
SETPOINT, OUTPUT, FREQUENCY = 0, 0, 2


class Simulator:
    def __init__(self) -> None:
        andes.config_logger(stream_level=40, file=False)
        case = andes.get_case("kundur/kundur_full.xlsx")
        self.system = andes.load(case, setup=False, no_output=True, default_config=True)
        self.system.Toggle.u.v[0] = 0  # the case's own trip of a line
        self.system.setup()
        # Loads of constant power, so that a step is as large as it is said to be.
        self.system.PQ.config.p2p, self.system.PQ.config.p2z = 1, 0
        self.system.PFlow.run()
        self.system.TDS.config.tstep = STEP_S
        self.system.TDS.config.no_tqdm = 1
        self.system.TDS.config.save_every = 0
        self.system.TDS.init()
        self.t_s = 0.0

    def advance(self, setpoints_mw: list[float], seconds: float) -> None:
        for generator, mw in zip(self.system.GENROU.idx.v, setpoints_mw, strict=True):
            self.system.SynGen.set_pref(self.system, generator, mw / BASE_MW)
        self.t_s += seconds
        self.system.TDS.config.tf = self.t_s
        if not self.system.TDS.run(no_summary=True):
            sys.exit(f"ANDES gave up at {self.t_s} s")

    def add_load(self, mw: float) -> None:
        self.system.PQ.Ppf.v[0] += mw / BASE_MW

    def outputs_mw(self) -> list[float]:
        return [BASE_MW * float(torque) for torque in self.system.GENROU.tm.v]

    def frequencies_hz(self) -> list[float]:
        return [NOMINAL_HZ * float(omega) for omega in self.system.GENROU.omega.v]

    def mean_frequency_hz(self) -> float:
        """Of the centre of inertia, which is what a model with one frequency has."""
        machines = self.system.GENROU
        return NOMINAL_HZ * float(machines.omega.v @ machines.M.v / machines.M.v.sum())


class Device(ModbusSlaveContext):  # type: ignore[misc]
    """Registers of two words each, which hold a float32."""

    def __init__(self) -> None:
        super().__init__(**{name: ModbusSequentialDataBlock(0, [0] * 8) for name in ("hr", "ir")})

    def put(self, table: int, register: int, value: float) -> None:
        self.setValues(table, register, list(struct.unpack(">2H", struct.pack(">f", value))))

    def setpoint_mw(self) -> float:
        return float(
            struct.unpack(">f", struct.pack(">2H", *self.getValues(HOLDING, SETPOINT, 2)))[0]
        )


def show(simulator: Simulator, devices: list[Device]) -> None:
    for device, mw, hz in zip(
        devices, simulator.outputs_mw(), simulator.frequencies_hz(), strict=True
    ):
        device.put(INPUTS, OUTPUT, mw)
        device.put(INPUTS, FREQUENCY, hz)


def read_steps(steps: queue.Queue[float]) -> None:
    for line in sys.stdin:
        try:
            steps.put(float(line))
        except ValueError:
            print("type a number of MW, such as 100", file=sys.stderr)


def serve(simulator: Simulator, port: int) -> list[Device]:
    devices = [Device() for _ in simulator.outputs_mw()]
    for device, mw in zip(devices, simulator.outputs_mw(), strict=True):
        device.put(HOLDING, SETPOINT, mw)
    show(simulator, devices)
    context = ModbusServerContext(dict(enumerate(devices, 1)), single=False)
    options = {"context": context, "address": ("127.0.0.1", port)}
    threading.Thread(target=StartTcpServer, kwargs=options, daemon=True).start()
    return devices


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=5020)
    parser.add_argument("--out", type=Path, default=Path("andes.csv"), help="for the trace")
    arguments = parser.parse_args()
    simulator = Simulator()
    devices = serve(simulator, arguments.port)
    steps: queue.Queue[float] = queue.Queue()
    threading.Thread(target=read_steps, args=(steps,), daemon=True).start()
    with arguments.out.open("w", newline="", buffering=1) as file:
        trace = csv.writer(file)
        trace.writerow(["t", "frequency_hz", *(f"p_{unit + 1}" for unit in range(len(devices)))])
        print(f"ready on port {arguments.port}", flush=True)
        began = time.monotonic()
        while True:
            while not steps.empty():
                simulator.add_load(steps.get())
            simulator.advance([device.setpoint_mw() for device in devices], 2 * STEP_S)
            show(simulator, devices)
            trace.writerow([simulator.t_s, simulator.mean_frequency_hz(), *simulator.outputs_mw()])
            time.sleep(max(began + simulator.t_s - time.monotonic(), 0))


if __name__ == "__main__":
    main()
