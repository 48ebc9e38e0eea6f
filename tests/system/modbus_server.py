"""Three pymodbus devices on a loopback port, with every register zero."""

import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartTcpServer

devices = {
    device: ModbusSlaveContext(
        co=ModbusSequentialDataBlock(0, [0] * 100), hr=ModbusSequentialDataBlock(0, [0] * 100)
    )
    for device in (1, 2, 3)
}
context = ModbusServerContext(devices, single=False)
StartTcpServer(context=context, address=("127.0.0.1", int(sys.argv[1])))
