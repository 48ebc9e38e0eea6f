"""Asks agents directly, with nothing of Merit but its .proto files."""

import functools
import importlib
import sys
import tempfile

from harness import PATIENCE_S, ROOT, call, read_toml


@functools.cache
def python_example():
    with tempfile.TemporaryDirectory() as folder:
        protos = (ROOT / "proto/merit").glob("*.proto")
        call("protoc", f"--proto_path={ROOT / 'proto'}", f"--python_out={folder}", *protos)
        sys.path[:0] = [folder, str(ROOT / "examples/python")]
        # The example has the hash and the handshake already.
        return importlib.import_module("follow")


def telemetry_of(folder, unit):
    follow = python_example()
    layout = read_toml(folder / "deployment.toml")
    (agent,) = (one for one in layout["agent"] if one["id"] == unit)
    command = {"subscribe": {"every_ticks": 1000}}
    request = follow.Envelope(version=1, fleet=follow.fnv1a(layout["fleet"]), command=command)
    with follow.connect(folder, agent) as socket:
        socket.send(request.SerializeToString())
        assert socket.poll(1000 * PATIENCE_S), f"unit {unit} does not answer"
        return follow.Envelope.FromString(socket.recv()).telemetry
