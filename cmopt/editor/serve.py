"""Starts the server, says where it is, and opens the page."""

import contextlib
import errno
import ipaddress
import os
import secrets
import socket
import sys
import threading
import webbrowser
from pathlib import Path
from urllib.parse import quote

import uvicorn

from cmopt.api.progress import say
from cmopt.editor.app import application
from cmopt.editor.document import read_document
from cmopt.editor.guard import Guard
from cmopt.editor.runs import Runs
from cmopt.editor.workspace import Workspace, readable
from cmopt.errors import InputError

_USUAL_PORT = 8642
_CLOSING_SECONDS = 2
"""For requests that are under way at a Ctrl-C. Every file is written whole, so none need finish."""


def serve(file: Path | None, host: str, port: int | None, opens_browser: bool) -> None:
    """Until a signal. The working folder is the current one, or the file's own if that lies elsewhere."""
    workspace, page = Workspace(Path.cwd()), ""
    if file:
        if not file.resolve().is_relative_to(workspace.root):
            workspace = Workspace(file.resolve().parent)
        name = workspace.name_of(file.resolve())
        read_document(workspace, name)
        page = f"#file={quote(name)}"
    token, runs = secrets.token_urlsafe(24), Runs(workspace)
    with _listening(host, port) as listener:
        # Connections inherit this. Without it, each answer's body waits 40 ms behind its headers.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        bound, number = listener.getsockname()[:2]
        own = ipaddress.ip_address(bound.partition("%")[0])
        shown = "127.0.0.1" if own.is_unspecified else f"[{host}]" if ":" in host else host
        address = f"http://{shown}:{number}/{token}/{page}"
        folder = readable(str(workspace.root))
        say(f"The editor is at\n\n    {address}\n\nIt works in {folder}. Ctrl-C ends it.")
        if not own.is_loopback:
            say(f"Warning: it listens on {host}, unencrypted. Whoever has its address can use it.")
        if opens_browser and _has_a_screen():
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        guarded = Guard(application(workspace, runs), token, host, any_address=own.is_unspecified)
        settings = uvicorn.Config(
            guarded,
            log_level="error",
            access_log=False,  # it would hold the token
            proxy_headers=False,
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=_CLOSING_SECONDS,
        )
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(settings).run([listener])
    if going := runs.running():
        say(f"\nThe run in {workspace.name_of(going)} goes on. `cmopt edit` will find it again.")


def _listening(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        if not host.strip():
            raise OSError(errno.EINVAL, "the address is empty")
        return socket.create_server((host, _USUAL_PORT if port is None else port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        is_taken = getattr(error, "errno", None) == errno.EADDRINUSE
        if is_taken and port is None:
            return _listening(host, 0)
        if is_taken:
            raise InputError(f"--port {port} is in use. Choose another, or leave it out.") from None
        raise InputError(
            f"Cannot listen on --host {host} ({error}). Give an address of this computer, and a port above "
            "1023."
        ) from None


def _has_a_screen() -> bool:
    """Without one, `webbrowser` would take over the terminal with a text browser."""
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
