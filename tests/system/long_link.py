"""Joins two network namespaces by a link that delays every packet. It needs no netem.

usage: long_link.py NAMESPACE_1 NAMESPACE_2 ONE_WAY_SECONDS
They get the addresses 10.78.0.1 and 10.78.0.2, and a line is printed once the link is up.
"""

import collections
import fcntl
import os
import select
import struct
import subprocess
import sys
import time

TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000


def open_end(namespace, number):
    name = f"merit{os.getpid()}-{number}"
    end = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(end, TUNSETIFF, struct.pack("16sH", name.encode(), IFF_TUN | IFF_NO_PI))
    subprocess.run(["ip", "link", "set", name, "netns", namespace], check=True)
    for words in (
        ["address", "add", f"10.78.0.{number}/24", "dev", name],
        ["link", "set", name, "up"],
    ):
        subprocess.run(["ip", "-n", namespace, *words], check=True)
    return end


def carry(ends, delay_s):
    on_the_way = collections.deque()
    while True:
        wait_s = max(on_the_way[0][0] - time.monotonic(), 0) if on_the_way else None
        for end in select.select(ends, [], [], wait_s)[0]:
            other = ends[1 - ends.index(end)]
            on_the_way.append((time.monotonic() + delay_s, other, os.read(end, 65536)))
        while on_the_way and on_the_way[0][0] <= time.monotonic():
            os.write(*on_the_way.popleft()[1:])


both = [open_end(namespace, number) for number, namespace in enumerate(sys.argv[1:3], 1)]
print("up", flush=True)
carry(both, float(sys.argv[3]))
