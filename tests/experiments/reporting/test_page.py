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
    page.get_by_label("Dataset").select_option("rows")
    page.get_by_label("Measure").select_option("0.1")
    page.locator("#size").select_option("64")
    expect(page.locator("#plot .legendtext")).to_have_text(["Cabin", "SimHash", label])
    expect(page.locator("#table4 + .scroll td").first).to_have_text(label)
    assert page.locator("body img:not(figure > img)").count() == 0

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
