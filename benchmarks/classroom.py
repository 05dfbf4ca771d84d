"""Thirty browser tabs on one server on loopback, each moving a slider; then all close.

python benchmarks/classroom.py
"""

import statistics
import time

import psutil
from support import driver

TABS = 30
MOVES = 10
PAUSE_SECONDS = 3  # Between one student's moves, on average.
ROUNDS = 2

# Each tab moves p through its own values, and times each until the sentence has followed.
_STUDENT = """([moves, pause, number]) => {
    const models = [...Bokeh.documents[0].all_models]
    const slider = models.find((model) => model.type == "Slider" && model.end == 0.99)
    const answer = models.find((model) => model.text?.includes?.("the failure rate changes"))
    window.times = []
    const move = (count) => {
        const start = performance.now()
        const done = () => {
            answer.properties.text.change.disconnect(done)
            times.push(performance.now() - start)
            if (count < moves) later(count + 1)
        }
        answer.properties.text.change.connect(done)
        slider.value = (21 + number + 3 * count) / 100
    }
    const share = (count) => (0.618 * (number + 7 * count)) % 1
    const later = (count) => setTimeout(() => move(count), 2000 * pause * share(count))
    later(1)
}"""


def megabytes(server):
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def lesson(browser, server, count):
    """Return each tab's latencies, and the server's memory with all of them open."""
    tabs = [driver.App(browser).goto(server.url) for _ in range(count)]
    for number, tab in enumerate(tabs):
        tab.page.evaluate(_STUDENT, [MOVES, PAUSE_SECONDS, number])
    for tab in tabs:
        tab.page.wait_for_function(f"times.length == {MOVES}", polling=1000, timeout=300_000)
    times, memory = [tab.page.evaluate("times") for tab in tabs], megabytes(server)
    faults = [fault for tab in tabs for fault in tab.faults]
    assert not faults, faults
    assert "Traceback" not in server.log, server.log
    for tab in tabs:
        tab.close()
    time.sleep(45)  # The server ends a session some 15 to 32 s after its tab has closed.
    return times, memory


with driver.Server(driver.FRAGUI) as server, driver.launch() as chromium:
    (alone,), _ = lesson(chromium, server, 1)
    floor, start = statistics.median(alone), megabytes(server)
    print(f"One tab: {floor:.0f} ms; {start:.0f} MB after it closed")
    for _ in range(ROUNDS):
        times, memory = lesson(chromium, server, TABS)
        medians = [statistics.median(tab) for tab in times]
        everything = sorted(value for tab in times for value in tab)
        print(f"Each of {TABS} tabs' median, ms:", *(f"{median:.0f}" for median in medians))
        print(
            f"All moves: median {statistics.median(everything):.0f} ms "
            f"({statistics.median(everything) / floor:.1f} × one tab), "
            f"95% within {everything[int(0.95 * len(everything))]:.0f} ms; no errors. "
            f"Memory {memory:.0f} MB ({(memory - start) / TABS:.1f} MB a tab), "
            f"{megabytes(server):.0f} MB after they closed"
        )
