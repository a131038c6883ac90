"""The report in a real browser, with names that contain markup."""

import os
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from experiments.planning.request import request_for
from experiments.report import write_report
from experiments.running.job import JobSummary, run_cells
from experiments.running.resources import Share
from tests.helpers.files import ROOT
from tests.helpers.harness import table

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
MARKUP = "</script><img src=x onerror=alert(1)><b>a&amp;b</b> $x^$ %{y}"
SIZES = {"desktop": {"width": 1280, "height": 800}, "phone": {"width": 360, "height": 740}}


@pytest.fixture(scope="module")
def browser():
    if not BROWSER and not os.environ.get("CABIN_TEST_BROWSER"):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture(scope="module")
def results(browser, tmp_path_factory):
    """Two datasets, and a method that is labelled with markup."""
    folder = tmp_path_factory.mktemp("results")
    np.save(folder / "rows.npy", np.random.default_rng(0).integers(3, size=(40, 60)))
    np.save(folder / "other.npy", np.random.default_rng(1).integers(5, size=(40, 60)))
    mine = ["method=bcs", "method.name=mine", f"+method.label='{MARKUP}'"]
    runs = [("rmse", "rows", ["methods=[cabin,simhash]"]), ("rmse", "rows", mine), ("heatmap", "rows", mine)]
    for experiment, name, methods in [*runs, ("rmse", "other", ["method=cabin"])]:
        words = [f"+exp={experiment}", "dataset=file", f"dataset.path='{folder / name}.npy'", "dims=[16,64]", "seeds=3"]
        request = request_for(*words, *methods, f"results_dir='{folder}'")
        run_cells(request, Share(request.limits, 1, 1), JobSummary())
    write_report(str(folder))
    return folder


@pytest.fixture(params=SIZES)
def page(request, browser, results):
    context = browser.new_context(viewport=SIZES[request.param], offline=True)
    page, troubles = context.new_page(), []
    page.on("pageerror", troubles.append)
    page.on("dialog", troubles.append)
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on(
        "request",
        lambda asked: (
            asked.url.startswith(("data:", "blob:")) or asked.is_navigation_request() or troubles.append(asked.url)
        ),
    )
    # Alone in its folder, as when it has been sent to someone.
    (results / request.param).mkdir(exist_ok=True)
    page.goto(shutil.copy(results / "report/report.html", results / request.param / "report.html").as_uri())
    yield page
    context.close()
    assert not troubles


def column(page, place):
    return page.locator(f"#leaderboard tbody td:nth-child({place})").all_inner_texts()


def test_a_reader_picks_hovers_and_sorts(page, results):
    label, rows = MARKUP, table(results / "rmse/rows")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    targets = page.eval_on_selector_all("a[href^='#']", "links => links.map(link => link.hash.slice(1))")
    assert "figure3" in targets and all(page.evaluate("ids => ids.map(id => !!document.getElementById(id))", targets))

    expect(page.locator("#plot .scatterlayer .trace")).to_have_count(1)
    page.locator("#measure").select_option("0.1")
    page.locator("#dataset").select_option("rows")
    page.locator("#size").select_option("64")
    expect(page.locator("#plot .legendtext")).to_have_text(["Cabin", "SimHash", label])
    expect(page.locator("#table4 td").first).to_have_text(label)
    assert page.locator("body img:not(figure img)").count() == 0

    means = rows[rows["dim"] == 64].groupby("method")["mae"].mean().sort_values()
    labels = [{"cabin": "Cabin", "simhash": "SimHash", "mine": label}[method] for method in means.index]
    assert [" ".join(text.split()) for text in column(page, 1)] == [" ".join(text.split()) for text in labels]
    assert list(map(float, column(page, 3))) == pytest.approx(means.tolist(), rel=0.01)
    assert column(page, 4)[0].startswith("1") and column(page, 4)[-1].endswith("3")
    page.get_by_role("button", name="Mean absolute error").click()
    assert list(map(float, column(page, 3))) == pytest.approx(means.tolist()[::-1], rel=0.01)

    for name in ("Cabin", "SimHash"):
        page.get_by_role("checkbox", name=name).uncheck()
    assert len(column(page, 1)) == 1
    page.locator("#plot").scroll_into_view_if_needed()
    page.locator("#plot .scatterlayer .point").last.hover(force=True)
    expect(page.locator("#plot .hovertext")).to_contain_text(label)
    expect(page.locator("#plot .hovertext")).to_contain_text("over 3 seeds")


# It gives the number of views, and those in which the plot or the table is blank, or two labels of an axis meet.
EVERY_VIEW = """() => {
  const each = (id, then) => {
    const select = document.getElementById(id);
    for (const value of select.length ? [...select.options].map((option) => option.value) : [""]) {
      if (select.value !== value) {
        select.value = value;
        select.dispatchEvent(new Event("change"));
      }
      then();
    }
  };
  const boxes = (selector) => [...document.querySelectorAll(selector)].map((part) => part.getBoundingClientRect());
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const faults = [];
  let count = 0;
  each("measure", () => {
    const measure = document.getElementById("measure").value;
    each("dataset", () => each("k", () => each("axis", () => {
      const [frame] = boxes("#plot .nsewdrag");
      const labels = ["#plot .xtick text", "#plot .ytick text"].map(boxes);
      const found = {
        blank: !boxes("#plot .scatterlayer .point").some((point) => meet(point, frame)),
        "no table": !document.querySelector("#leaderboard tbody tr"),
        "no scale": labels[1].length < 2,
        overlap: labels.some((axis) => axis.some((a, at) => axis.slice(0, at).some((b) => meet(a, b)))),
        swapped: document.getElementById("measure").value !== measure,
      };
      const view = [...document.querySelectorAll("select")].map((select) => select.selectedOptions[0]?.text);
      faults.push(...Object.keys(found).filter((fault) => found[fault]).map((fault) => `${fault}: ${view}`));
      count += 1;
    })));
  });
  return [count, faults];
}"""


@pytest.fixture(params=SIZES)
def published(request, browser):
    path = ROOT / "results/published/report/report.html"
    for part in ("explorer.js", "page.js", "page.css"):
        assert (ROOT / "experiments/reporting/page" / part).read_text() in path.read_text(), "redraw the report"
    page = browser.new_page(viewport=SIZES[request.param])
    page.goto(path.as_uri())
    expect(page.locator("#plot .point").first).to_be_attached(timeout=60_000)
    yield page
    page.close()


def test_no_view_of_the_published_explorer_is_blank_or_has_labels_that_overlap(published):
    measures = published.locator("#measure option").all_text_contents()
    assert len(set(measures)) == len(measures)
    count, faults = published.evaluate(EVERY_VIEW)
    assert count > 500 and faults == []


def test_a_wide_table_says_so_and_keeps_its_first_column_and_a_figure_opens_larger(published):
    box = published.locator(".scroll:has(.verdicts)")
    is_phone = published.viewport_size == SIZES["phone"]
    assert ("overflows" in box.get_attribute("class")) == is_phone
    box.evaluate("box => box.scrollTo(9999, 0)")
    assert box.locator("td").first.bounding_box()["x"] >= 0
    published.locator("#contents").get_by_role("link", name="Table 3").first.click()
    expect(published.locator("#table3 table")).to_be_visible()
    figure = published.locator("#figure3 img")
    width = figure.bounding_box()["width"]
    figure.click()
    assert figure.bounding_box()["width"] > 1.2 * width
    assert published.evaluate("document.documentElement.scrollWidth <= innerWidth")
