#!/usr/bin/env python3
"""Follows a deployment's telemetry and changes its load, using only Merit's .proto files.

usage: follow.py DIR MW
Generate the classes first, and put their folder on PYTHONPATH:
    protoc --proto_path=proto --python_out=FOLDER proto/merit/*.proto
"""

import sys
import time
from pathlib import Path

import zmq
from merit.envelope_pb2 import Envelope

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


def fnv1a(text: str) -> int:
    value = 0xCBF29CE484222325
    for byte in text.encode():
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return value


def connect(folder: Path, agent: dict[str, str]) -> zmq.Socket[bytes]:
    socket: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.DEALER)
    socket.linger = 0
    secret = (folder / "coordinator.key").read_bytes().strip()
    socket.curve_secretkey = secret
    socket.curve_publickey = zmq.curve_public(secret)
    socket.curve_serverkey = agent["public_key"].encode()
    socket.connect(f"tcp://{agent['control']}")
    return socket


def main(folder: Path, load_mw: float) -> int:
    deployment = tomllib.loads((folder / "deployment.toml").read_text())
    sockets = {agent["id"]: connect(folder, agent) for agent in deployment["agent"]}

    def send(unit: str, **command: object) -> None:
        envelope = Envelope(version=1, fleet=fnv1a(deployment["fleet"]), command=command)
        sockets[unit].send(envelope.SerializeToString())

    for _ in range(100):
        newest = {}
        for unit, socket in sockets.items():
            send(unit, subscribe={"every_ticks": 1000})  # answered at once, and then rarely
            if not socket.poll(5000):
                sys.exit(f"unit {unit} does not answer")
            newest[unit] = Envelope.FromString(socket.recv()).telemetry
        known_mw = sum(one.load_mw for one in newest.values())
        generation_mw = sum(one.setpoint_mw for one in newest.values())
        print(f"load {known_mw:8.2f} MW, generation {generation_mw:8.2f} MW")
        if abs(known_mw - load_mw) > 1e-6:
            for unit, one in newest.items():
                if one.load_mw != 0:
                    send(unit, set_load={"unit": unit, "mw": one.load_mw * load_mw / known_mw})
        elif abs(generation_mw - load_mw) < 0.01:
            return 0
        time.sleep(0.25)
    sys.exit("generation did not follow")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]), float(sys.argv[2])))
