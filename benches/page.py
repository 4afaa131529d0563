"""How long a person waits on the page of capgen open. It needs Chromium and chromedriver."""

from __future__ import annotations

import contextlib
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from common import seconds, table

import numpy as np
import people
from selenium import webdriver

import capgen

ANSWERS, ROUNDS = 15, 5
# From the start of the navigation until the new page has been drawn, in seconds.
WAIT = """
const done = arguments[0], paint = () => performance.getEntriesByName("first-contentful-paint")[0];
const loaded = performance.getEntriesByType("navigation")[0].domContentLoadedEventEnd;
const look = () => paint() ? done(Math.max(paint().startTime, loaded) / 1000) : setTimeout(look, 5);
look();
"""
# The same for an answer, after which the page changes in place.
ANSWER = """
const [selector, done] = arguments, start = performance.now();
const drawn = () => setTimeout(() => done((performance.now() - start) / 1000));
const main = document.querySelector("main");
new MutationObserver(() => requestAnimationFrame(drawn)).observe(main, { childList: true });
document.querySelector(selector).click();
"""


@contextlib.contextmanager
def opened(alternatives: int, n: int) -> Iterator[tuple[webdriver.Chrome, Path]]:
    options = webdriver.ChromeOptions()
    for flag in ("--headless=new", "--no-sandbox", "--disable-background-networking"):
        options.add_argument(flag)
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with tempfile.TemporaryDirectory() as folder, webdriver.Chrome(options, service) as browser:
        scores = 100 * people.table(alternatives, n, np.random.default_rng(0))
        header, path = ",".join("abcdefgh"[:n]), Path(folder) / "table.csv"
        np.savetxt(path, scores, "%.1f", ",", header=header, comments="")
        command = [sys.executable, "-m", "capgen", "open", path, "--no-browser", "--margin", "0"]
        with subprocess.Popen(
            [*command, "--seed", "0"], stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                browser.get(server.stdout.readline())
                yield browser, path
            finally:
                server.kill()


def wait_after(browser: webdriver.Chrome, selector: str) -> float:
    if selector.startswith(".card"):
        waited = browser.execute_async_script(ANSWER, selector)
        time.sleep(0.2)
        return waited
    browser.execute_script(
        "window.isOld = true; document.querySelector(arguments[0]).click()", selector
    )
    for _ in range(600):
        # Asking more often would take the processor from what is being timed.
        time.sleep(0.5)
        if not browser.execute_script("return window.isOld"):
            return browser.execute_async_script(WAIT)
    raise TimeoutError(f"nothing came of a click on {selector}")


def interview() -> list[tuple[float, float]]:
    """The same seed gives the page and the library the same draws, and so the same work."""
    with opened(20, 8) as (browser, path):
        wait_after(browser, "nav [href=questions]")
        decisions, rows = [capgen.decide(path, margin=0, rng=0)], []
        for k in range(ANSWERS):
            said = decisions[-1].question.statement(("first", "second")[k % 2])

            def step(said: str = said) -> None:
                decisions.append(decisions[-1].given(said))
                _ = decisions[-1].question

            rows.append((wait_after(browser, f".card[value='{k % 2}']"), seconds(step)))
    return rows


def questions() -> None:
    page, library = np.median([interview() for _ in range(ROUNDS)], axis=0).T
    figures = [("median", np.median), ("longest", np.max)]
    table(
        f"The next question, over {ANSWERS} answers on 20 alternatives and 8 criteria",
        ["Seconds", "The page", "given and its question", "Difference"],
        ((name, of(page), of(library), of(page - library)) for name, of in figures),
    )


def large_sheet() -> None:
    with opened(5000, 6) as (browser, _):
        rows = [("show the sheet", browser.execute_async_script(WAIT))]
        clicks = {
            "change a direction": "#min-0",
            "the first question": "nav [href=questions]",
            "the next question": ".card",
            "the advice": "nav [href=advice]",
        }
        rows += [(name, wait_after(browser, selector)) for name, selector in clicks.items()]
    table("5,000 alternatives and 6 criteria", ["Step", "Seconds"], rows)


if __name__ == "__main__":
    questions()
    large_sheet()
