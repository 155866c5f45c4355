"""A program that ends one host's ranks when the connection to another host is lost.

`api/host_watch.py` starts one on each host of a run. It is a process and not a thread, because a rank that
waits for a lost host inside PETSc holds Python's global interpreter lock for ever. It imports only the
standard library, and exits when its standard input closes, which is when the rank that started it ends.
"""

import json
import os
import select
import selectors
import signal
import socket
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

_STDIN, _STDERR = 0, 2
_LAST_OUTPUT_SECONDS = 0.5
"""On an abort, mpirun drops the output that it has not passed on yet."""
_LAUNCHER_SECONDS = 1.0
"""How long the launcher has to take a message, or to end the ranks itself."""


class Orders(NamedTuple):
    """What a watchdog is to do. Its one argument is this record as a JSON list."""

    host: str
    """The name of the watchdog's own host."""
    peers: list[tuple[int, str]]
    """The file descriptor of each TCP connection to watch, and the name of the host at its other end."""
    process_ids: list[int]
    """The ranks to end."""
    launcher: int | None
    """The file descriptor of the rank's connection to MPICH's mpirun, if that is the launcher."""
    exit_status: int
    """The status with which mpirun is to exit."""


def main(orders: Orders) -> None:
    peers = {socket.socket(fileno=descriptor): name for descriptor, name in orders.peers}
    lost = wait_for_loss(peers)
    if lost is None:
        return
    for connection in peers:  # the other hosts are connected only to the first, so it passes the name on
        with suppress(OSError):
            connection.sendall(lost.encode())
    _write(
        _STDERR,
        f"Error: {orders.host} has lost contact with the host {lost}, so the run ends. Repeat `cmopt run` "
        "with --resume, on any hosts that work, to go on from the last checkpoint.\n",
    )
    time.sleep(_LAST_OUTPUT_SECONDS)
    _end_ranks(orders)


def wait_for_loss(peers: Mapping[socket.socket, str]) -> str | None:
    """Return the name of the first host that is lost, or None if this host's rank ends before that."""
    with selectors.DefaultSelector() as selector:
        selector.register(_STDIN, selectors.EVENT_READ)
        for connection in peers:
            selector.register(connection, selectors.EVENT_READ, connection)
        while True:
            for key, _ in selector.select():
                if key.fd == _STDIN:
                    return None
                try:
                    reported = key.data.recv(1024)
                except OSError:  # the kernel's keep-alive probes went unanswered, or the host has restarted
                    return peers[key.data]
                if reported:
                    return reported.decode(errors="replace")
                selector.unregister(key.data)  # an orderly close: that host's ranks have ended


def _end_ranks(orders: Orders) -> None:
    if orders.launcher is not None:
        # This is what MPI_Abort sends, in the PMI-1 protocol. If the ranks were only killed, mpirun would
        # wait for the lost host to report on its own.
        _write(orders.launcher, f"cmd=abort exitcode={orders.exit_status}\n")
        select.select([_STDIN], [], [], _LAUNCHER_SECONDS)
    for process_id in orders.process_ids:
        with suppress(ProcessLookupError):
            os.kill(process_id, signal.SIGKILL)


def _write(descriptor: int, text: str) -> None:
    """Write to the launcher if it is listening. It may be blocked by the lost host, or gone."""
    poll = select.poll()
    poll.register(descriptor, select.POLLOUT)
    with suppress(OSError):
        if poll.poll(1000 * _LAUNCHER_SECONDS):
            os.write(descriptor, text.encode())


if __name__ == "__main__":
    main(Orders(*json.loads(sys.argv[1])))
