"""The proof page, in a real browser."""

import os
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import fairk
from fairk.instances.lessons import LESSONS
from fairk.reports.page.wording import STATEMENTS
from proofs_check.argument import NAMES

BROWSER = (
    os.environ.get("FAIRK_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None:
        pytest.skip("Chromium is not on PATH, and FAIRK_CHROMIUM is not set")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Open a result's page. Afterwards there must have been no error and no other request."""
    page, trouble, path = browser.new_page(), [], tmp_path / "page.html"
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def opened(result, width=1280, height=720):
        result.write_html(path)
        page.set_viewport_size({"width": width, "height": height})
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert trouble == []


def steps(page):
    """Step through with the keyboard, yielding each title."""
    yield page.inner_text("#title")
    while page.is_enabled("#next"):
        page.keyboard.press("ArrowRight")
        yield page.inner_text("#title")


def drawn(page, kind):
    return sorted(
        page.eval_on_selector_all(f"#map .{kind}[data-row]", "all => all.map(e => +e.dataset.row)")
    )


def verdicts(page):
    return dict(
        page.eval_on_selector_all(
            ".verdict", "all => all.map(e => [e.firstChild.firstChild.data, e.classList[1]])"
        )
    )


def test_every_check_has_words():
    assert set(STATEMENTS) == {*NAMES, "The distances are a metric"}


def test_the_demo_shows_the_real_run_and_every_verdict(show):
    result = fairk.demo()
    page, seen, swaps = show(result), {}, list(result.trace.swaps_made)
    for title in steps(page):
        seen |= verdicts(page)
        if title == "Algorithm 2: the start":
            assert drawn(page, "s") == list(result.trace.start)
        if title.startswith("Swap "):
            swap = swaps.pop(0)
            assert (drawn(page, "closed"), drawn(page, "opened")) == (
                list(swap.closed),
                list(swap.opened),
            )
            assert f"{swap.cost_after:.6g}" in page.inner_text("#words")
    assert not swaps
    assert seen == {check.name: check.outcome for check in result.checks}
    assert (drawn(page, "s"), drawn(page, "o")) == (
        list(result.centers),
        list(result.optimum.centers),
    )
    assert f"{result.ratio:.6g}" in page.inner_text("table")
    assert "84" in page.inner_text("table")


def test_buttons_keys_and_pointing(show):
    result = fairk.demo("unfair")
    page = show(result)
    assert page.is_disabled("#back")
    page.mouse.move(
        *page.evaluate(
            "place(7).map((x, axis) => x + $('map').getBoundingClientRect()[axis ? 'top' : 'left'])"
        )
    )
    assert page.inner_text("#pointed") == "Row 7: fair radius 201. Rows in its ball: 3."
    for act, position in (
        (lambda: page.click("#next"), "2 /"),
        (lambda: page.keyboard.press("ArrowRight"), "3 /"),
        (lambda: page.click("#back"), "2 /"),
        (lambda: page.keyboard.press("ArrowLeft"), "1 /"),
    ):
        act()
        assert page.inner_text("#position").startswith(position)
    page.click("nav >> text=Argument")
    assert page.inner_text("#title") == "S beside O"


@pytest.mark.parametrize("name", LESSONS)
def test_each_lesson_on_a_phone_with_its_witnesses(show, name):
    result = fairk.demo(name)
    page, seen = show(result, 360, 700), {}
    for _ in steps(page):
        here = verdicts(page)
        seen |= here
        witnesses = {
            r for c in result.checks if c.name in here for rows in c.witness.values() for r in rows
        }
        assert drawn(page, "witness") == sorted(witnesses)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert seen == {check.name: check.outcome for check in result.checks}


def test_a_thousand_points_in_five_dimensions(show):
    page = show(
        fairk.prove(np.random.default_rng(0).lognormal(size=(1000, 5)), 4, alpha=2, swaps=1),
        1920,
        1080,
    )
    assert "Projection of 5 dimensions" in page.inner_text("#caption")
    assert list(steps(page))[-1] == "The bound beside the truth"


def test_labels_stay_text(show):
    evil = "</script><img src=x onerror=alert(1)>{{7*7}}"
    page = show(fairk.prove({evil: [0, 1, 5], "y": [0, 2, 0]}, 1, id=[evil] * 3))
    assert evil in page.inner_text("#pointed")
    assert evil in page.inner_text("#caption")
    assert page.locator("img").count() == 0


def test_centres_that_miss_a_ball(show):
    page = show(fairk.prove([0, 1, 50, 52], 2, [2, 3]))
    assert "Where the proof stops" in list(steps(page))
    assert "✗" in page.inner_text("nav")
