"""Two hosts made of Linux namespaces on this machine, joined by a virtual Ethernet cable. It needs root.

Each host has its own network, name, process numbers, shared memory, cache and temporary folder. The rest of
the file system is common to both, like the shared disk of a cluster. No namespace has a name, so the kernel
removes them all, with every process in them, however this program ends.
"""

import json
import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from cmopt.host import find_mpirun

_ADDRESSES = {"alpha": "10.0.0.1", "beta": "10.0.0.2"}
_INTERFACE = "cable"
_KINDS = ("--net", "--uts", "--ipc", "--mount", "--pid")

# The first process of a host, which lives until its standard input is closed. Its arguments are the host's
# name and the common folder. MPI libraries tell machines apart by the boot identifier, so each gets its own.
# The loop stands in for sshd: it runs each line that is written to the pipe `commands`.
_BOOT = """
set -e
cd "$2"
hostname "$1"
mkdir "$1" "$1/cache" "$1/tmp"
mkfifo "$1/commands"
cat /proc/sys/kernel/random/uuid > "$1/boot_id"
mount --bind "$1/boot_id" /proc/sys/kernel/random/boot_id
mount --bind "$1" local
mount --bind hosts /etc/hosts
mount -t tmpfs tmpfs /dev/shm
mount -t sysfs sysfs /sys
ip link set lo up
set +e
while read -r command; do sh -c "$command" < /dev/null >&2; echo $? > "$1/status"; done <> "$1/commands" &
echo ready
cat
"""

# Stands in for ssh. As with ssh, the command outlives its client, and the client does not learn that the
# command has ended while the cable is out.
_REMOTE_SHELL = """#!/bin/sh
cd "$(dirname "$0")"
while [ "${1#-}" != "$1" ]; do shift; done
host=$1
shift
rm -f "$host/status"
echo "$*" > "$host/commands"
until [ -s "$host/status" ] && [ ! -e unplugged ]; do sleep 0.2; done
exit "$(cat "$host/status")"
"""


@dataclass(frozen=True)
class Host:
    name: str
    cache: Path
    """The folder that is XDG_CACHE_HOME on this host, as seen from outside."""
    first_process: psutil.Process

    @property
    def enter(self) -> list[str]:
        """The words that start a command on this host."""
        return ["nsenter", "--target", str(self.first_process.pid), *_KINDS, f"--wdns={Path.cwd()}"]

    def ip(self, *arguments: str) -> str:
        return subprocess.check_output([*self.enter, "ip", *arguments], text=True)

    def link(self) -> Any:
        """What `ip link` reports of this host's end of the cable."""
        return json.loads(self.ip("-json", "-statistics", "link", "show", _INTERFACE))[0]

    def bytes_sent(self) -> int:
        return self.link()["stats64"]["tx"]["bytes"]

    def processes(self) -> set[psutil.Process]:
        """Everything that runs on this host, including the few processes that keep the host itself alive."""
        numbering, found = os.readlink(f"/proc/{self.first_process.pid}/ns/pid"), set()
        for process in psutil.process_iter():
            with suppress(OSError, psutil.Error):
                is_here = os.readlink(f"/proc/{process.pid}/ns/pid") == numbering
                if is_here and process.status() != psutil.STATUS_ZOMBIE:
                    found.add(process)
        return found


@dataclass(frozen=True)
class Cluster:
    near: Host
    """The host on which mpirun is started, and which has rank 0."""
    far: Host
    folder: Path

    def mpirun(self, ranks: int, spread: bool) -> list[str]:
        """The words that start a command on `ranks` ranks: half on each host if `spread`, or all on one."""
        local, far_ranks = self.folder / "local", ranks // 2 if spread else 0
        variables = ["env", f"XDG_CACHE_HOME={local / 'cache'}", f"TMPDIR={local / 'tmp'}"]
        hosts = f"{self.near.name}:{ranks - far_ranks}" + f",{self.far.name}:{far_ranks}" * spread
        options = ["-launcher", "ssh", "-launcher-exec", str(self.folder / "ssh"), "-hosts", hosts]
        return [*self.near.enter, *variables, str(find_mpirun()), *options, "-n", str(ranks)]

    def remote_shells(self) -> set[psutil.Process]:
        """The processes that stand in for ssh clients, which wait for the link to come back."""
        found = set()
        for process in self.near.processes():
            with suppress(psutil.Error):
                if str(self.folder / "ssh") in process.cmdline()[:2]:
                    found |= {process, *process.children()}
        return found

    @contextmanager
    def unplugged(self) -> Iterator[None]:
        """Take the link between the hosts down for the length of the block."""
        (self.folder / "unplugged").touch()
        self.far.ip("link", "set", _INTERFACE, "down")
        try:
            yield
        finally:
            self.plug_in()
            (self.folder / "unplugged").unlink()

    def plug_in(self) -> None:
        for host in (self.near, self.far):
            host.ip("link", "set", _INTERFACE, "up")
        # The kernel takes up to a second to mark a link as running, and UCX ignores it until then.
        while any(host.link()["operstate"] != "UP" for host in (self.near, self.far)):
            time.sleep(0.1)


@contextmanager
def two_hosts(folder: Path) -> Iterator[Cluster]:
    """Make the hosts, with their files in the new `folder`, and remove them after the block."""
    (folder / "local").mkdir(parents=True)
    names = {"localhost": "127.0.0.1"} | _ADDRESSES
    (folder / "hosts").write_text("".join(f"{address} {name}\n" for name, address in names.items()))
    (folder / "ssh").write_text(_REMOTE_SHELL)
    (folder / "ssh").chmod(0o755)
    with _booted("alpha", folder) as near, _booted("beta", folder) as far:
        ends = [["name", _INTERFACE, "netns", str(host.first_process.pid)] for host in (near, far)]
        subprocess.run(["ip", "link", "add", *ends[0], "type", "veth", "peer", *ends[1]], check=True)
        for host in (near, far):
            host.ip("address", "add", f"{_ADDRESSES[host.name]}/24", "dev", _INTERFACE)
        cluster = Cluster(near, far, folder)
        cluster.plug_in()
        yield cluster


@contextmanager
def _booted(name: str, folder: Path) -> Iterator[Host]:
    command = ["unshare", *_KINDS, "--mount-proc", "--kill-child", "sh", "-c", _BOOT, "sh", name, str(folder)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    ) as holder:
        assert holder.stdout is not None
        if holder.stdout.readline() != b"ready\n":
            raise SystemExit("The namespaces could not be made. This needs root, util-linux and iproute2.")
        (first_process,) = psutil.Process(holder.pid).children()
        yield Host(name, folder / name / "cache", first_process)
