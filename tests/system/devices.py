"""Generators behind pymodbus servers on loopback, which can be made to misbehave."""

import asyncio
import logging
import math
import struct
import threading
import time

from harness import free_port
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.pdu import ExceptionResponse
from pymodbus.server import ModbusTcpServer

logging.getLogger("pymodbus").setLevel(logging.CRITICAL)

AVAILABLE, SETPOINT, LOAD, OUTPUT = 5, 10, 20, 30
COILS, HOLDING, INPUTS, WRITE_ONE, WRITE_MANY = 1, 3, 4, 6, 16
LAYOUTS = {"float32": "f", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I"}


class Codec:
    """One register's type, word order and scale."""

    def __init__(self, kind="float32", scale=1, word_order="big"):
        self.layout, self.scale, self.step = ">" + LAYOUTS[kind], scale, 1
        self.width = struct.calcsize(self.layout) // 2
        if word_order == "little":
            self.step = -1
        self.keys = f'type = "{kind}", scale = {scale}, word_order = "{word_order}"'

    def words(self, mw):
        counts = mw / self.scale if self.layout == ">f" else round(mw / self.scale)
        return list(struct.unpack(f">{self.width}H", struct.pack(self.layout, counts)))[
            :: self.step
        ]

    def mw(self, words):
        packed = struct.pack(f">{self.width}H", *words[:: self.step])
        return self.scale * struct.unpack(self.layout, packed)[0]


FLOAT = Codec()


class Device(ModbusSlaveContext):
    """Its output is its set-point, but for `most_mw`. The other attributes are its faults."""

    def __init__(self, setpoint=FLOAT, load=FLOAT):
        blocks = {name: ModbusSequentialDataBlock(0, [0] * 100) for name in ("co", "hr", "ir")}
        super().__init__(**blocks)
        self.setpoint_codec, self.load_codec = setpoint, load
        self.port = free_port()
        self.is_mute = False
        self.refusal = None  # the exception code for any write
        self.refuses_above_mw = math.inf
        self.takes_only_function_6 = False
        self.most_mw = math.inf
        self.has_no_meter = False
        self.delay_s = 0
        self.writes = []  # each one's time, and the set-point before and after
        self.reads = 0
        self.exception = None
        self.put(COILS, AVAILABLE, [True])
        self.start()

    def start(self):
        listening = threading.Event()

        async def serve():
            self.loop = asyncio.get_running_loop()
            self.server = ModbusTcpServer(
                ModbusServerContext(self, single=True),
                address=("127.0.0.1", self.port),
                response_manipulator=self.alter,
            )
            await self.server.listen()
            listening.set()
            await self.server.serving

        self.thread = threading.Thread(target=asyncio.run, args=(serve(),), daemon=True)
        self.thread.start()
        assert listening.wait(60)

    def stop(self):
        if self.thread.is_alive():
            self.loop.call_soon_threadsafe(asyncio.ensure_future, self.server.shutdown())
            self.thread.join(60)

    def restart(self):
        self.stop()
        self.set_setpoint(0)
        self.start()

    def put(self, table, address, words):
        super().setValues(table, address, words)

    def set_setpoint(self, mw):
        self.put(HOLDING, SETPOINT, self.setpoint_codec.words(mw))

    def set_load(self, mw):
        self.put(HOLDING, LOAD, self.load_codec.words(mw))

    @property
    def setpoint_mw(self):
        codec = self.setpoint_codec
        return codec.mw(super().getValues(HOLDING, SETPOINT, codec.width))

    @property
    def output_mw(self):
        return min(self.setpoint_mw, self.most_mw)

    def table(self, unit, *lines, load=False, output=False):
        """The scenario's [[plant]] for it."""
        text = [
            f'[[plant]]\nunit = {unit}\naddress = "127.0.0.1:{self.port}"',
            f"setpoint = {{ register = {SETPOINT}, {self.setpoint_codec.keys} }}",
            f"available = {{ register = {AVAILABLE} }}",
            *lines,
        ]
        if load:
            text.append(f"load = {{ register = {LOAD}, {self.load_codec.keys} }}")
        if output:
            text.append(f'output = {{ register = {OUTPUT}, table = "input" }}')
        return "\n".join(text) + "\n"

    # pymodbus calls the rest.

    def getValues(self, function, address, count=1):  # noqa: N802
        self.reads += 1
        if (function, address) == (INPUTS, OUTPUT):
            return FLOAT.words(math.nan if self.has_no_meter else self.output_mw)
        return super().getValues(function, address, count)

    def setValues(self, function, address, values):  # noqa: N802
        is_whole = len(values) == self.setpoint_codec.width
        if self.takes_only_function_6 and function == WRITE_MANY:
            self.exception = 1
        elif is_whole and self.setpoint_codec.mw(values) > self.refuses_above_mw:
            self.exception = 3
        else:
            self.exception = self.refusal
        if self.is_mute or self.exception:
            return
        before_mw = self.setpoint_mw
        super().setValues(function, address, values)
        self.writes.append((time.monotonic(), before_mw, self.setpoint_mw))

    def alter(self, response):
        time.sleep(self.delay_s)
        if self.exception:
            refusal = ExceptionResponse(response.function_code, self.exception)
            refusal.transaction_id, refusal.slave_id = response.transaction_id, response.slave_id
            response, self.exception = refusal, None
        # Bytes that are said to be encoded already go out as they are, and here there are none.
        return (b"", True) if self.is_mute else (response, False)


def units_toml(count, on_silence, load_mw):
    """Marginal costs are 10, 11, 12, ... plus 0.02 P, so optimal outputs differ by 50 MW."""
    text = f'[fleet]\non_silence = "{on_silence}"\ntopology = "complete"\n[load]\nmw = {load_mw}\n'
    for unit in range(1, count + 1):
        text += f"[[unit]]\nid = {unit}\nb = {9 + unit}\nc = 0.01\npmin = 0\npmax = 400\n"
    return text
