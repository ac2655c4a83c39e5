"""The page in headless Chromium, with hostile text wherever a user's text can appear."""

import re

import pytest
from playwright.sync_api import Browser, Page

from egocluster.report import render
from support import marts

HOSTILE = (
    """</title></style></svg>"'><script>document.title='taken'</script>"""
    """<img src="planted.png" onerror="alert(1)">"""
    "{{ 7 * 7 }}'; drop table mart; -- &amp; 日本語" + "W" * 120
)


@pytest.fixture(scope="module")
def opened(browser: Browser, tmp_path_factory: pytest.TempPathFactory) -> tuple[Page, list[str]]:
    """The page, and every request, console message and dialog since it was opened."""
    folder = tmp_path_factory.mktemp("it's [a] report")
    tables = marts.by_pairs(HOSTILE, HOSTILE) | {"checks": [marts.check("balance", "warn", 1.0, HOSTILE)]}
    path = folder / "report.html"
    path.write_text(render(marts.write(folder, tables, HOSTILE), HOSTILE), encoding="utf-8")
    page, events = browser.new_page(offline=True), list[str]()
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("dialog", lambda dialog: events.append(dialog.message))
    page.goto(path.as_uri())
    for summary in page.locator("summary").all():
        summary.click()
    return page, events


def test_it_loads_nothing_and_runs_nothing(opened: tuple[Page, list[str]]) -> None:
    page, events = opened
    assert events == [page.url]
    assert page.locator("script, img, iframe, a, [onerror]").count() == 0
    assert not re.search(r"https?://", page.content())


def test_hostile_text_stays_text(opened: tuple[Page, list[str]]) -> None:
    page, _ = opened
    assert page.title() == f"{HOSTILE}: experiment report"
    assert f"The change improves {HOSTILE}" in page.inner_text("header")
    for section in (
        "findings",
        "parts",
        "days",
        "segments",
        "length",
        "checks",
        "power",
        "comparison",
        "balance",
        "estimates",
    ):
        assert HOSTILE in page.inner_text(f"#{section}")


@pytest.mark.parametrize(
    ("media", "width"), [("screen", 320), ("screen", 660), ("screen", 1280), ("print", 680)]
)
def test_it_fits_and_its_charts_are_legible(opened: tuple[Page, list[str]], media: str, width: int) -> None:
    page, _ = opened
    page.emulate_media(media="print" if media == "print" else "screen")
    page.set_viewport_size({"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    scales = page.eval_on_selector_all(
        "svg", "all => all.map(svg => svg.getBoundingClientRect().width / svg.viewBox.baseVal.width)"
    )
    assert len(scales) == 8
    assert min(scales) > 0.8


def test_it_prints_on_a_few_pages(opened: tuple[Page, list[str]]) -> None:
    page, _ = opened
    page.emulate_media(media="print")
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 10
