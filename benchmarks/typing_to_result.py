"""In Chromium, on the embedded server: from the Enter that ends a reading to the frame that shows its result."""

import argparse
import statistics
from collections.abc import Iterator

from benchmarks import workplace
from benchmarks.figures import Row, ms, p95
from tests.support import browser

READINGS = 100
# Resolves to the seconds taken, once the results differ and no evaluation is under way.
STOPWATCH = """() => {
    const [panel, busy] = ["#panel", "#busy"].map((id) => document.querySelector(id));
    const before = panel.innerHTML;
    let pressed;
    document.addEventListener("keydown", (event) => (pressed = event.timeStamp), { once: true, capture: true });
    window.taken = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error("No new result came.")), 30000);
        const watcher = new MutationObserver(() => {
            if (!busy.hidden || panel.innerHTML === before) return;
            watcher.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - pressed) / 1000)));
        });
        watcher.observe(panel.parentElement, { childList: true, attributes: true, subtree: true });
    });
}"""


def run(options: argparse.Namespace) -> Iterator[Row]:
    """The gauge is fully measured, so each new value has all 22 budgets evaluated and drawn."""
    with workplace.embedded() as server, server, browser.launch() as chromium:
        api = server.api("technician")
        gauge = workplace.measured_gauge(api)
        page = chromium.new_page(base_url=server.url, viewport={"width": 1440, "height": 900})
        browser.sign_in(page, "technician")
        page.goto(f"/runs/{gauge}/")
        browser.all_saved(page)
        readings, times, typed = workplace.readings_for(api, gauge), [], {}
        for index in range(max(5, round(READINGS * options.size))):
            lap, place = divmod(index, len(readings))
            point, column, value = readings[place].values()
            typed[point, column] = f"{float(value) + 0.01 * (lap + 1):.2f}"
            page.locator(f'[data-cell="{point}:{column}"]').fill(typed[point, column])
            page.evaluate(STOPWATCH)
            page.keyboard.press("Enter")
            times.append(page.evaluate("window.taken"))
        stored = {point["id"]: point["values"] for point in api.get(f"runs/{gauge}/points/")}
        assert all(stored[point][column] == text for (point, column), text in typed.items())
    measured = f"{ms(p95(times))}; median {ms(statistics.median(times))}"
    yield Row("A typed reading to its result on the screen", measured, "250 ms, 95th percentile", p95(times) <= 0.25)
