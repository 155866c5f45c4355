"""The Watch view moves the leading layout of a search through its stroke."""

import json

from playwright.sync_api import expect

from cmopt.api.clock import Clock
from cmopt.api.live_job import LiveJob
from cmopt.sizing.search import Search
from cmopt.stack import MPI

HEIGHTS = "[...document.querySelectorAll('.leader .members path')].map(it => it.getBBox().height).join()"


def test_the_first_layout_moves_unless_the_user_wants_less_motion(editor, page, job_domain, cantilever):
    folder, domain = editor.folder / "runs/moving", job_domain(cantilever)
    folder.mkdir(parents=True)
    (editor.folder / "moving.toml").write_text(cantilever)
    (folder / "problem.toml").write_text(cantilever)
    (folder / "summary.json").write_text(json.dumps({"status": "interrupted"}))
    search = Search(domain, 1.0, MPI.COMM_SELF, lambda: False)
    LiveJob(folder, domain.job, Clock(MPI.COMM_SELF), True).show_search(search, 0.0, search.first_look())

    page.goto(f"{editor.address}#file=moving.toml&view=watch&run=moving")
    expect(page.locator(".leader .members path").first).to_be_visible()
    expect(page.locator(".leader animate")).to_have_count(0)
    page.emulate_media(reduced_motion="no-preference")
    page.reload()
    expect(page.locator(".leader .members path").first).to_be_visible()
    page.wait_for_function(f"before => {HEIGHTS} !== before", arg=page.evaluate(HEIGHTS))
