"""Idle TCP connections between the hosts of a run, which fail when a host stops answering.

The kernel sends and answers the keep-alive probes, so a host still answers while its ranks are busy in a
factorisation, swapped out or suspended. The first host listens, and every other host connects to it.
"""

import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import psutil

_PROBE_SECONDS = 1
_POLL_SECONDS = 0.002
_CONNECT_SECONDS = 4.0
"""The time for one address. TCP repeats an unanswered request to connect after one and three seconds."""
_ANSWER_SECONDS = 20.0
"""The time for the first host to answer a greeting. It gives a silent caller half as long."""
_NUMBER_BYTES = 4
_ACCEPTED = b"+"


@dataclass(frozen=True)
class Invitation:
    """How to reach the first host."""

    addresses: tuple[str, ...]
    """Names and IP addresses to try, in this order."""
    port: int
    token: bytes
    """Random bytes that tell this run's hosts from anything else that finds the port."""

    @staticmethod
    def to(listener: socket.socket) -> "Invitation":
        """The host's name comes first, as the likeliest to be on the network that the launcher uses."""
        addresses = [
            entry.address
            for entries in psutil.net_if_addrs().values()
            for entry in entries
            if entry.family == socket.AF_INET and not entry.address.startswith("127.")
        ]
        port = listener.getsockname()[1]
        return Invitation((socket.gethostname(), *addresses), port, secrets.token_bytes(16))


def admit(
    listener: socket.socket, invitation: Invitation, all_have_tried: Callable[[], bool]
) -> dict[int, socket.socket]:
    """Accept hosts until `all_have_tried()`, and return their connections by the hosts' numbers."""
    connections: dict[int, socket.socket] = {}
    listener.settimeout(_POLL_SECONDS)
    while not all_have_tried():
        with suppress(OSError), listener.accept()[0] as caller:
            caller.settimeout(_ANSWER_SECONDS / 2)
            greeting = caller.recv(len(invitation.token) + _NUMBER_BYTES)
            if greeting[:-_NUMBER_BYTES] == invitation.token:
                caller.sendall(_ACCEPTED)
                connections[int.from_bytes(greeting[-_NUMBER_BYTES:])] = caller.dup()
    return connections


def join(invitation: Invitation, number: int) -> socket.socket | None:
    """Connect to the first host as host `number`. Return None if none of its addresses can be reached."""
    for address in invitation.addresses:
        with (
            suppress(OSError),
            socket.create_connection((address, invitation.port), _CONNECT_SECONDS) as link,
        ):
            link.settimeout(_ANSWER_SECONDS)
            link.sendall(invitation.token + number.to_bytes(_NUMBER_BYTES))
            if link.recv(len(_ACCEPTED)) == _ACCEPTED:
                return link.dup()
    return None


def keep_alive(connection: socket.socket, patience_seconds: int) -> None:
    """Have the kernel probe the other host, and fail the connection after this long without an answer."""
    connection.setblocking(True)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, _PROBE_SECONDS)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPINTVL, _PROBE_SECONDS)
    # This takes the place of the number of probes, which Linux limits to 127.
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, 1000 * patience_seconds)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
