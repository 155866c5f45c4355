"""A job's report in a browser: its first screen, a phone's width, and one value for each figure."""

import io
import json
from dataclasses import replace

import browser as driver
import pytest
from pypdf import PdfReader

from cmopt.api.job_words import closing_lines
from cmopt.report.job.method import analysis_sentences, left_out
from cmopt.report.job.write import report_files
from cmopt.report.sheet.job_facts import job_facts
from cmopt.report.sheet.write import sheet_pdf
from cmopt.results.part_files import write_part_files

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
FIRST_SCREEN = ("#action", "#verdict", "#motion", "#making", "#risks")
CUT_OFF = """() => [...document.querySelectorAll("html, body *")].filter((it) => {
  const box = it.getBoundingClientRect(), card = it.parentElement?.closest(".card")?.getBoundingClientRect();
  const scrolls = it.clientWidth && it.scrollWidth > it.clientWidth + 1;
  return scrolls || box.right > (card?.right ?? innerWidth) + 1;
}).map((it) => it.outerHTML.slice(0, 60))"""
PIXELS = """(colour) => {
  const canvas = document.querySelector("canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((_, at) => at % 4 === 0 && colour.every((value, n) => data[at + n] === value)).length;
}"""


@pytest.fixture(scope="module")
def folder(tweezers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("data sheet")
    (folder / "report.html").write_bytes(report_files(folder, tweezers)["report.html"])
    return folder


@pytest.fixture(scope="module")
def open_report(folder):
    if driver.CHROMIUM is None:
        pytest.skip("needs Chromium on PATH")
    with driver.chromium() as browser:
        errors = []

        def open_page(viewport, reduced_motion="reduce", **options):
            page = browser.new_page(viewport=viewport, reduced_motion=reduced_motion, **options)
            page.on("pageerror", errors.append)
            page.goto((folder / "report.html").as_uri())
            return page

        yield open_page
    assert errors == []


def text(page, query):
    return " ".join(page.locator(query).inner_text().split())


def test_the_first_screen_of_a_laptop_holds_the_whole_data_sheet(open_report):
    page = open_report(LAPTOP)
    boxes = [page.locator(query).bounding_box() for query in FIRST_SCREEN]
    assert max(box["y"] + box["height"] for box in boxes) <= LAPTOP["height"]
    for words in (
        "each “<b>jaw” closes 3.5 mm",
        "of made parts meet the job",
        "PETG; Young’s modulus 2,000 MPa",
        "52.00 × 28.00 mm, 4 mm thick",
        "Filament printing; edges within ±0.02 mm",
        "By 2 bolts of size M3",
        "Ø 3.40 mm, at X, Y from the marked origin: A1 (−6.00, −8.00) A2 (−6.00, 8.00)",
        "Free sideways, at “grip” (21.00, 8.00).",
        "Creep is not modelled.",
    ):
        assert words in text(page, "#action") + text(page, "#data-sheet")
    frame, holes, actuator = (
        page.evaluate(PIXELS, colour) for colour in ([180, 189, 201], [13, 130, 120], [118, 60, 200])
    )
    assert frame > 10_000 and holes > 50 and actuator > 100


def test_the_part_moves_by_itself(open_report):
    page = open_report(LAPTOP, reduced_motion="no-preference")
    page.wait_for_function("() => document.getElementById('stroke').value < 900", timeout=60_000)
    page.close()


def test_a_phone_gets_the_data_sheet_first_and_nothing_is_cut_off(open_report):
    page = open_report(PHONE)
    tops = [page.locator(query).bounding_box()["y"] for query in (*FIRST_SCREEN, "#requirements")]
    assert tops == sorted(tops) and page.evaluate(CUT_OFF) == []


def test_the_facts_and_a_picture_are_there_without_javascript_and_in_print(open_report):
    plain, printed = open_report(LAPTOP, java_script_enabled=False), open_report(LAPTOP)
    assert not printed.is_visible("#motion img")
    printed.emulate_media(media="print")
    for page in (plain, printed):
        assert page.is_visible("#motion img") and not page.is_visible("#motion canvas")
        assert "By 2 bolts" in text(page, "#making")


def test_each_figure_has_one_value_in_the_page_the_drawing_the_terminal_and_the_file(
    tweezers, folder, open_report
):
    page = open_report(LAPTOP)
    rows = page.locator("#requirements tbody tr").evaluate_all(
        "rows => rows.map((row) => [...row.cells].map((cell) => cell.textContent.replaceAll('\\u00a0', ' ')))"
    )
    found = {label: value for label, _, value, _ in rows}
    governing = page.locator("#real-part .governs").evaluate_all(
        "cells => cells.map((it) => [it.dataset.label, it.textContent.replaceAll('\\u00a0', ' ')])"
    )
    assert dict(governing) == {it: found[it] for it in ("Path error", "Drive force", "Safety factor")}
    assert f"Drive force {found['Drive force']}" in text(page, "#check")

    terminal = " ".join(" ".join(closing_lines(tweezers, folder, "Verified", 1.0)).split())
    assert all(" ".join(row).strip() in terminal for row in rows)
    write_part_files(folder, tweezers)
    stored = {it["label"]: it for it in json.loads((folder / "part.json").read_text())["requirements"]}
    force = f"{stored['Drive force']['whole_part']['found']:#.3g} N"
    assert force == found["Drive force"] and f"with up to {force}" in text(page, "#action")
    stress = f"{50 / stored['Safety factor']['found']:.3g} MPa"
    assert stress in text(page, "#risks") and stress in text(page, "#limits")

    (sheet,) = PdfReader(io.BytesIO(sheet_pdf(job_facts(tweezers)))).pages
    drawing = " ".join(sheet.extract_text().split())
    for words in (
        f"Move each “grip” 1.5 mm inwards. Drive force {force}",
        f"Thinnest wall {found['Thinnest member']}",
        "A1 −6.00 −8.00 3.40",
        text(page, "#verdict h2"),
    ):
        assert words in drawing


def test_the_footer_describes_the_analyses_that_were_done(tweezers, open_report):
    footer, cells = text(open_report(LAPTOP), "footer"), len(tweezers.setup.mesh.cells)
    assert f"One half of the symmetric part was solved in plane stress, on {cells:,} nine-node" in footer
    assert "its 2 bolt holes" in footer and "every edge 0.02 mm in" in footer
    assert "3D model" not in footer and "Not modelled: the third dimension" in footer

    unbolted = replace(tweezers.verdict, analyses=tweezers.verdict.analyses[:1], as_made=None)
    part = replace(tweezers, verdict=unbolted)
    assert not any(words in " ".join(analysis_sentences(part)) for words in ("bolt", "edge", "made parts"))
    assert "the frame’s deflection, the scatter of made parts" in left_out(part)
