"""Sees that a run on several hosts ends if one is lost. MPI alone would wait for that host for ever.

The first rank of each host connects to rank 0 (`host_links.py`), and hands the connection to a watchdog
process (`cmopt/watchdog.py`), which lives as long as the rank does.
"""

import json
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache

from cmopt import watchdog
from cmopt.api.host_links import Invitation, admit, join, keep_alive
from cmopt.api.signals import STOP_SIGNALS
from cmopt.errors import InputError
from cmopt.exit_status import FAILED
from cmopt.parallel import on_root
from cmopt.stack import MPI

PATIENCE_SECONDS = 60
"""How long a host may be silent. A switch with the classic spanning tree protocol takes up to 50 s to route
round a failed link, and TCP connections survive that."""
PATIENCE_VARIABLE = "CMOPT_HOST_TIMEOUT"
_LEAST_PATIENCE_SECONDS, _MOST_PATIENCE_SECONDS = 2, 86_400


@cache
def watch_hosts() -> subprocess.Popen[bytes] | None:
    """Start the watchdogs if the ranks span several hosts, and return this rank's, if it has one.

    All ranks must call this. Only the first call does anything.
    """
    world = MPI.COMM_WORLD
    if world.size == 1 or sys.platform != "linux":
        return None
    node = world.Split_type(MPI.COMM_TYPE_SHARED)
    is_only_host, is_first_here, process_ids = node.size == world.size, node.rank == 0, _process_ids(node)
    node.Free()
    if is_only_host:
        return None
    patience = on_root(world, patience_seconds)
    first_ranks = world.Split(0 if is_first_here else MPI.UNDEFINED, world.rank)
    if not is_first_here:
        return None
    peers = _connect(first_ranks)
    first_ranks.Free()
    return start_watchdog(peers, process_ids, patience) if peers else None


def patience_seconds() -> int:
    text = os.environ.get(PATIENCE_VARIABLE) or str(PATIENCE_SECONDS)
    if not (text.isdecimal() and _LEAST_PATIENCE_SECONDS <= int(text) <= _MOST_PATIENCE_SECONDS):
        raise InputError(
            f"{PATIENCE_VARIABLE} must be a whole number of seconds from {_LEAST_PATIENCE_SECONDS} to "
            f"{_MOST_PATIENCE_SECONDS}, not {text!r}."
        )
    return int(text)


def start_watchdog(
    peers: Mapping[socket.socket, str], process_ids: list[int], patience: int
) -> subprocess.Popen[bytes]:
    """Hand over the connections to the named hosts. If one is lost, the watchdog kills these processes."""
    for connection in peers:
        keep_alive(connection, patience)
    launcher, descriptors = _connection_to_mpirun(), [connection.fileno() for connection in peers]
    named = list(zip(descriptors, peers.values(), strict=True))
    orders = watchdog.Orders(socket.gethostname(), named, process_ids, launcher, FAILED)
    # The writing end stays open until this process exits, so that the wait in MPI_Finalize is watched too.
    reading_end, _ = os.pipe()
    # The watchdog inherits the blocked signals. Slurm sends SIGTERM to every process, and the ranks then
    # still have to save.
    earlier_mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        return subprocess.Popen(
            [sys.executable, "-I", "-S", watchdog.__file__, json.dumps(orders)],
            stdin=reading_end,
            stdout=subprocess.DEVNULL,
            pass_fds=descriptors if launcher is None else [*descriptors, launcher],
            start_new_session=True,
        )
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier_mask)
        os.close(reading_end)
        for connection in peers:
            connection.close()


def _connect(first_ranks: MPI.Comm) -> dict[socket.socket, str]:
    """This host's connections to other hosts, with their names. `first_ranks` has one rank of each host."""
    names = first_ranks.allgather(socket.gethostname())
    if first_ranks.rank > 0:
        connection = join(first_ranks.bcast(None), first_ranks.rank)
        first_ranks.Ibarrier().Wait()
        return {connection: names[0]} if connection else {}
    with socket.create_server(("", 0), backlog=len(names)) as listener:
        invitation = first_ranks.bcast(Invitation.to(listener))
        # Testing the barrier also makes MPI send the invitation, which it may only have queued.
        connections = admit(listener, invitation, first_ranks.Ibarrier().Test)
    if missing := [name for number, name in enumerate(names) if number and number not in connections]:
        print(
            f"Warning: {', '.join(missing)} could not open a TCP connection to {names[0]}, perhaps because "
            "of a firewall. The run goes on, but if such a host is lost, it will wait until it is killed.",
            file=sys.stderr,
        )
    return {connection: names[number] for number, connection in connections.items()}


def _process_ids(node: MPI.Comm) -> list[int]:
    """The ranks of this host, except any in another container, whose numbers mean other processes here."""
    namespace = None
    with suppress(OSError):
        namespace = os.readlink("/proc/self/ns/pid")
    return [number for other, number in node.allgather((namespace, os.getpid())) if other == namespace]


def _connection_to_mpirun() -> int | None:
    """The file descriptor on which this rank talks to MPICH's mpirun, or None under another launcher."""
    descriptor = os.environ.get("PMI_FD", "")
    # Slurm sets PMI_FD too, but speaks another protocol on it.
    return int(descriptor) if descriptor.isdecimal() and "MPI_LOCALNRANKS" in os.environ else None
