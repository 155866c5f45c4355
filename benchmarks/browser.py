"""Starts `cmopt edit` and works its page in Chromium, as a user does. The tests use this too."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

LAPTOP, TABLET = {"width": 1366, "height": 768}, {"width": 820, "height": 1100}
PHONE = {"width": 390, "height": 844}
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def editor(
    folder: Path, *arguments: str, env: Mapping[str, str] | None = None
) -> Iterator[tuple[subprocess.Popen[str], str]]:
    """The server's process, and the address that it prints."""
    command = [sys.executable, "-m", "cmopt", "edit", "--port", "0", "--no-browser", *arguments]
    with subprocess.Popen(
        command, cwd=folder, env=env, text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE
    ) as server:
        try:
            assert server.stdout is not None
            found = next(filter(None, (re.search(r"http://\S+", line) for line in server.stdout)), None)
            assert found, "the editor printed no address"
            yield server, found[0]
        finally:
            server.kill()


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"])


class Hand:
    """The mouse on the sketch of a rectangle of this `size`, in the problem's coordinates."""

    def __init__(self, page: Page, size: Sequence[float]) -> None:
        self.page, self.size = page, size

    def pixel(self, place: Sequence[float]) -> tuple[float, float]:
        left, top, width, height = self.page.locator("#canvas .thing.space .shape").evaluate(
            """shape => {
                const box = shape.getBBox(), canvas = shape.ownerSVGElement.getBoundingClientRect();
                return [canvas.x + box.x, canvas.y + box.y, box.width, box.height];
            }"""
        )
        return left + width * place[0] / self.size[0], top + height * (1 - place[1] / self.size[1])

    def drag(self, start: Sequence[float], end: Sequence[float], tool: str | None = None) -> None:
        if tool:
            self.page.click(f"[data-tool={tool}]")
        self.drag_pixels(self.pixel(start), self.pixel(end))

    def drag_handle(self, label: str, right: float, down: float) -> None:
        box = self.page.get_by_role("button", name=label, exact=True).bounding_box()
        assert box is not None
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.drag_pixels((x, y), (x + right, y + down))

    def drag_pixels(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()
        self.wait()

    def type(self, label: str, text: str) -> None:
        field = self.page.get_by_label(label, exact=True)
        field.fill(text)
        field.press("Enter")
        self.wait()

    def wait(self) -> None:
        """Until every change is in the file, and its check is shown."""
        self.page.wait_for_selector("#status[aria-busy=false]")
