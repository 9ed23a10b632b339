"""Time from a key to the next output, on the Score page and on a plain `st.button` page.

python -m benchmarks.keypress
"""

import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.harness import CHROMIUM, CHROMIUM_FLAGS, Server, made_up_outputs
from iwsd_core import Study

PRESSES = 40
TARGET = 5

PLAIN_PAGE = """
import streamlit as st
from iwsd_core import Study

study = st.cache_resource(Study.open)("plain.db")
ticket = study.next("ana")
st.text(ticket.input)
st.text(ticket.output)
for score, column in enumerate(st.columns(5), start=1):
    column.button(str(score), shortcut=str(score), on_click=study.submit, args=[ticket.id, score])
"""

# Each wait ends once the frame that shows another output has been painted.
STOPWATCH = """
window.waits = [];
window.marker = () => document.body.textContent.match(/OUT\\d+X/)?.[0];
addEventListener("keydown", ({ timeStamp }) => {
  const before = marker();
  const frame = () => (marker() ?? before) === before
    ? requestAnimationFrame(frame)
    : setTimeout(() => waits.push(performance.now() - timeStamp));
  requestAnimationFrame(frame);
}, true);
"""


def median_wait(browser: Browser, link: str) -> float:
    page = browser.new_page()
    page.add_init_script(STOPWATCH)
    page.goto(link)
    page.locator(".score-keys button, .stButton button").nth(4).wait_for(state="attached")
    page.wait_for_timeout(2000)
    for press in range(PRESSES):
        page.wait_for_timeout(500)
        page.keyboard.press(str(press % 5 + 1))
        page.wait_for_function("count => waits.length > count", arg=press, polling=100)
    waits = page.evaluate("waits")
    page.close()
    return statistics.median(waits)


def main() -> int:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, outputs = Path(name), made_up_outputs(5, 30, 5, 4)
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)
        Study.create(folder / "plain.db", outputs, tolerance=0, seed=0).close()
        (folder / "plain.py").write_text(PLAIN_PAGE)
        local = "--server.address 127.0.0.1 --server.headless true --browser.gatherUsageStats false".split()  # noqa: SIM905
        with Server(
            sys.executable,
            "-m",
            "streamlit",
            "run",
            "plain.py",
            *local,
            cwd=folder,
            port_flag="--server.port",
        ) as plain:
            slow = median_wait(browser, plain.url)
        with (
            Study.create(folder / "ours.db", outputs, tolerance=0, seed=0) as study,
            Server.of(folder / "ours.db") as ours,
        ):
            quick = median_wait(browser, study.team.invite("ana", ours.url))
    print(
        f"Key to next output: {quick:.0f} ms, against {slow:.0f} ms with st.button: {slow / quick:.1f} times faster"
    )
    return int(slow / quick < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
