import csv
import os
import shutil
import warnings
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from matplotlib import pyplot
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_hex

import lbc
from lbc import Bar, Link
from tests.support import DEMO, reference, three_bars

NAMES = ["<script>alert(1)</script>", "$x^2", "$a_{$", "=1+1", 'q" onfocus="alert(1)', "bell\x07"]
HOSTILE = lbc.Instance(
    [Bar(name, (1,)) for name in NAMES],
    [Link((a, b), (2, 2), label="</svg><img src=x onerror=alert(1)>") for a, b in pairwise(NAMES)],
    title="$title $$ </title><script>alert(1)</script>",
)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("bars", [{"A": 0}, {"A": 1}, {"A": 1, "B": 0}])
def test_charts_without_links_draw_in_every_format(tmp_path, bars):
    result = lbc.solve(lbc.Instance.from_edges([], bars=bars))
    openings = {
        "svg": b"<?xml",
        "png": b"\x89PNG",
        "pdf": b"%PDF",
        "html": b"<!DOC",
        "csv": b"bar,",
    }
    for ending, opening in openings.items():
        lbc.save(result, tmp_path / f"chart.{ending}", compare=True)
        assert (tmp_path / f"chart.{ending}").read_bytes().startswith(opening)


def test_plot_draws_on_the_axes_that_it_is_given():
    _, (left, right) = pyplot.subplots(1, 2)
    assert lbc.plot(lbc.solve(three_bars()), ax=right, title="Mine") is right
    assert right.get_title("left") == "Mine" and not left.collections
    plain, best = lbc.plot_comparison(lbc.solve(three_bars()))
    assert plain.get_title("left") == "Plain stacking: vertical length 4"
    assert best.get_title("left") == "Optimal stacking: vertical length 0"


def test_an_unproved_layout_is_not_titled_optimal():
    assert "ptimal" not in lbc.plot(lbc.solve(three_bars(), time_limit=0)).get_title("left")


def fills(ax):
    blocks = next(c for c in ax.collections if isinstance(c, PolyCollection))
    return [to_hex(color) for color in blocks.get_facecolors()]


def test_colours():
    grey, a, a_again, b, b_again = fills(lbc.plot(lbc.solve(three_bars())))
    assert grey == "#dadada" and a == a_again != b == b_again
    instance = lbc.Instance(
        [Bar("A", (1,), color="red"), Bar("B")], [Link(("A", "B"), (1, 1), color="00f")]
    )
    assert fills(lbc.plot(lbc.Layout(instance))) == ["#ff0000", "#0000ff", "#0000ff"]
    by_type = lbc.plot(lbc.solve(reference("les_miserables")), color_by="type")
    assert len(set(fills(by_type))) == len(by_type.get_legend().get_texts()) == 3
    with pytest.raises(lbc.InputError, match=r"bar 'A': 'url\(x\)' is not a colour"):
        lbc.plot(lbc.Layout(lbc.Instance([Bar("A", color="url(x)")])))


def test_an_arrowhead_is_at_the_second_bar_named():
    instance = lbc.Instance([Bar("A"), Bar("B")], [Link(("B", "A"), (2, 4), directed=True)])
    (head,) = [
        c for c in lbc.plot(lbc.Layout(instance)).collections if isinstance(c, PathCollection)
    ]
    assert head.get_offsets().tolist() == [[0.22, 2]]


@pytest.mark.parametrize("count", [2, 9, 40, 300])
@pytest.mark.parametrize(
    "stem", ["N", "WWWWWWWWWW", "The Very Long Name of a Ministry of Something Else"]
)
def test_labels_neither_overlap_nor_get_cut_off(count, stem):
    instance = lbc.Instance.from_edges([(f"{stem}{i}", f"{stem}{i + 1}") for i in range(count - 1)])
    ax = lbc.plot(lbc.Layout(instance), title="A title that goes on " * 9)
    ax.figure.canvas.draw()
    labels = ax.get_xticklabels()
    assert ["".join(t.get_text().split()) for t in labels] == [
        "".join(b.id.split()) for b in instance.bars
    ]
    everything, page = ax.get_tightbbox(), ax.figure.bbox.padded(1)
    assert page.contains(*everything.p0) and page.contains(*everything.p1)
    boxes = [label.get_window_extent() for label in labels]
    if labels[0].get_rotation() == 45:
        step = ax.bbox.width / count * 72 / ax.figure.dpi
        assert step * 0.5**0.5 > labels[0].get_fontsize()
    else:
        assert all(a.x1 <= b.x0 for a, b in pairwise(boxes))


def test_a_script_without_a_font_is_warned_about_once(tmp_path):
    result = lbc.solve(lbc.Instance.from_edges([("\U000f1234", "\U000f1234 again")]))
    with pytest.warns(lbc.DataWarning, match="no installed font") as caught:
        lbc.save(result, tmp_path / "a.png", compare=True, title="Both")
        lbc.save(result, tmp_path / "a.pdf")
    assert len(caught) == 1


@pytest.mark.skipif(not os.environ.get("CI"), reason="needs a Chinese font, which CI installs")
def test_an_installed_font_is_found_for_chinese():
    ax = lbc.plot(lbc.solve(lbc.Instance.from_edges([("北京", "上海")])))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ax.figure.canvas.draw()


def test_text_stays_text_in_svg_and_csv(tmp_path):
    for ending in ("svg", "png", "pdf", "csv"):
        lbc.save(lbc.solve(HOSTILE), tmp_path / f"chart.{ending}")
    root = ElementTree.parse(tmp_path / "chart.svg").getroot()
    assert not [element for element in root.iter() if element.tag.endswith("script")]
    text = "".join("".join(root.itertext()).split())
    assert all(name in text for name in (*NAMES[:4], "bell\\x07"))
    rows = list(csv.DictReader((tmp_path / "chart.csv").read_text().splitlines()))
    assert "'=1+1" in [row["bar"] for row in rows]
    assert not [cell for row in rows for cell in row.values() if cell.startswith("=")]


def test_the_coordinates(tmp_path):
    lbc.save(lbc.solve(three_bars()), tmp_path / "blocks.csv")
    rows = list(csv.DictReader((tmp_path / "blocks.csv").read_text().splitlines()))
    keys = ("bar", "kind", "bottom", "top", "partners", "side", "track")
    assert [[row[key] for key in keys] for row in rows[2:4]] == [
        ["B", "link", "0", "2", "C", "right", "1.0"],
        ["B", "link", "2", "4", "A", "left", "3.0"],
    ]


def test_the_same_result_gives_the_same_file(tmp_path):
    result = lbc.solve(lbc.read(DEMO))
    for ending in ("svg", "pdf", "html"):
        for name in "ab":
            lbc.save(result, tmp_path / f"{name}.{ending}")
        assert (tmp_path / f"a.{ending}").read_bytes() == (tmp_path / f"b.{ending}").read_bytes()
    assert result._repr_png_().startswith(b"\x89PNG")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    found = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not found and not os.environ.get("CI"):
        pytest.skip("needs Chromium, which CI installs")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=found, args=["--disable-quic"])
        yield chromium
        chromium.close()


def open_page(browser, instance, path):
    lbc.save(lbc.solve(instance), path)
    page, events = browser.new_page(), []
    page.on("request", lambda request: events.append(request.url))
    page.on("pageerror", events.append)
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    page.goto(path.as_uri())
    return page, events


def test_hover_and_focus_light_up_the_partners(browser, tmp_path):
    instance = lbc.read(DEMO)
    page, events = open_page(browser, instance, tmp_path / "chart.html")
    group = f'[data-group="link-{instance.find_link("Valjean", "Cosette")}"]'
    page.locator("rect" + group).first.hover()
    assert page.locator("#tip").inner_text() == "Valjean \u2013 Cosette: 31"
    assert page.locator(".lit").count() == page.locator(".lit" + group).count() == 3
    dimmed = page.locator("rect[data-group]:not(.lit)").first
    assert float(dimmed.evaluate("e => getComputedStyle(e).opacity")) < 0.5
    page.mouse.move(0, 0)
    assert page.locator(".lit").count() == 0 and page.locator("#tip").is_hidden()
    page.keyboard.press("Tab")
    assert page.locator(":focus.lit").count() == 1 and page.locator(".lit").count() == 3
    assert events == [(tmp_path / "chart.html").as_uri()]


def test_text_stays_text_on_the_page(browser, tmp_path):
    page, events = open_page(browser, HOSTILE, tmp_path / "chart.html")
    for item in page.locator("[data-group]").all():
        item.focus()
    page.locator(".link").first.focus()
    assert "<img src=x onerror=alert(1)>: <script>" in page.locator("#tip").inner_text()
    assert page.title() == HOSTILE.title
    assert (page.locator("script").count(), page.locator("img").count(), len(events)) == (1, 0, 1)
