"""What the benchmarks share: a clock, a memory gauge and a verdict."""

import sys
import threading
import time

import psutil


def best_time(work, repeats=5):
    """The shortest of several runs, in seconds: the one that other programs disturbed least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(work):
    """The whole process's largest resident memory while `work` runs, sampled every 2 ms."""
    process, done = psutil.Process(), threading.Event()
    readings = [process.memory_info().rss]

    def watch():
        while not done.wait(0.002):
            readings.append(process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        work()
    finally:
        done.set()
        watcher.join()
    return max(readings) / 1e6


class Scorecard:
    """Prints each figure beside its target; `finish` exits non-zero if any missed."""

    def __init__(self):
        self.missed = False

    def record(self, label, value, unit="", *, at_most=None, at_least=None):
        line = f"{label:<74}{value:>12,.3f} {unit}"
        if at_most is not None or at_least is not None:
            met = value <= at_most if at_least is None else value >= at_least
            target = f"at most {at_most:g}" if at_least is None else f"at least {at_least:g}"
            line += f"  ({target}: {'met' if met else 'MISSED'})"
            self.missed |= not met
        print(line, flush=True)

    def finish(self):
        sys.exit(int(self.missed))
