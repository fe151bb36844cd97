"""Measures kills, signals, growth, memory, batches, reports and commands. See docs/benchmarks.md."""

import argparse
import json
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any

import psutil
from benchmarks.runs import peak_megabytes

import stowroute
from stowroute.plan_file import is_better


def timed(function: Any, *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.monotonic()
    return function(*arguments, **options), time.monotonic() - began


def solving(day: Path, plan: Path, *flags: str, over: stowroute.Plan | None = None) -> subprocess.Popen[bytes]:
    def heed_signals() -> None:
        for number in (signal.SIGINT, signal.SIGHUP):  # a background shell ignores the one, and nohup the other
            signal.signal(number, signal.SIG_DFL)

    plan.unlink(missing_ok=True)
    if over:
        stowroute.write(over, plan)
    return subprocess.Popen(
        [sys.executable, "-m", "stowroute", "solve", day, "-o", plan, *flags],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=heed_signals,
    )


def state_of(day: Path, plan: Path) -> str:
    if not plan.exists():
        return "absent"
    return "INVALID" if stowroute.check(stowroute.read(day), stowroute.read_plan(plan)) else "valid"


def kills(day: Path, scratch: Path, options: argparse.Namespace) -> None:
    rng, states = random.Random(0), Counter[str]()
    for step in range(20):
        with solving(day, scratch / "plan.json", *options.flags) as process:
            time.sleep((step + rng.random()) / 20 * options.seconds)
            process.kill()
        states[state_of(day, scratch / "plan.json")] += 1
    print(f"20 runs killed within {options.seconds:g} s; the plan file: {dict(states)}")


def signals(day: Path, scratch: Path, options: argparse.Namespace) -> None:
    solving(day, scratch / "plan.json", "--time-limit", "1").wait()  # compiles
    for step in range(1, 7):
        number, after = (signal.SIGINT, signal.SIGTERM)[step % 2], options.seconds * (step / 6) ** 2
        with solving(day, scratch / "plan.json", *options.flags) as process:
            time.sleep(after)
            process.send_signal(number)
            status, seconds = timed(process.wait)
        state = state_of(day, scratch / "plan.json")
        print(f"{number.name} at {after:.1f} s: status {status} after {seconds:.2f} s, plan {state}")


def stops(day: Path, scratch: Path, options: argparse.Namespace) -> None:
    """Runs and resumes over a good plan of the day, each ended at a random moment, and more often an early one."""
    instance, path, rng, outcomes = stowroute.read(day), scratch / "plan.json", random.Random(0), Counter[str]()
    good = stowroute.solve(instance, 3 * options.seconds)
    for step in range(40):
        number = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)[step // 2 % 4]
        start = ["--start", str(path)] if step % 2 else []
        with solving(day, path, *start, *options.flags, over=good) as process:
            time.sleep(after := options.seconds * rng.random() ** 1.5)
            process.send_signal(number)
            status, seconds = timed(process.wait)
        left = stowroute.read_plan(path)
        if stowroute.check(instance, left) or is_better(instance, good, than=left):
            outcome = "WORSE"
        else:
            outcome = "better" if is_better(instance, left, than=good) else "as good"
        outcomes[outcome] += 1
        kind = "resume" if start else "run"
        print(
            f"{kind:6} {number.name:7} at {after:4.1f} s: status {status:3} after {seconds:.2f} s, {outcome}",
            flush=True,
        )
    print(f"40 stops within {options.seconds:g} s; the plan file: {dict(outcomes)}")
    sys.exit(bool(outcomes["WORSE"]))


def memory(day: Path, scratch: Path, options: argparse.Namespace) -> None:
    with solving(day, scratch / "plan.json", "--time-limit", str(options.seconds + 30), *options.flags) as process:
        for step in range(1, 13):
            time.sleep(options.seconds / 12)
            print(
                f"{step * options.seconds / 12:6.0f} s {psutil.Process(process.pid).memory_info().rss / 2**20:6.0f} MB",
                flush=True,
            )
        process.terminate()


def _stages(path: Path) -> dict[str, float]:
    stowroute.solve(stowroute.generate("food", 20), iterations=1)
    before = peak_megabytes()
    day, reading = timed(stowroute.read, path)
    plan, planning = timed(stowroute.solve, day, iterations=0, workers=1)
    checking = timed(stowroute.check, day, plan)[1]
    return {"read s": reading, "first plan s": planning, "validate s": checking, "added MB": peak_megabytes() - before}


def growth(_: Path, scratch: Path, __: argparse.Namespace) -> None:
    paths = [scratch / f"{size}.json" for size in (500, 5000)]
    for path in paths:
        stowroute.write(stowroute.generate("food", int(path.stem)), path)
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as processes:
        small, large = processes.map(_stages, paths)
    for name in small:
        print(f"{name:14}{small[name]:10.3f}{large[name]:10.3f}   x{large[name] / small[name]:.0f}")


def batches(day: Path, scratch: Path, options: argparse.Namespace) -> None:
    days = [shutil.copy(day, scratch / f"copy-{number}{day.suffix}") for number in range(20)]
    stowroute.solve(stowroute.read(day), iterations=1)
    one, two = (
        timed(stowroute.batch, days, scratch / str(n), iterations=options.iterations, jobs=n)[1] for n in (1, 2)
    )
    print(f"20 equal runs: {one:.1f} s on one worker, {two:.1f} s on two, {one / two:.2f} times as fast")


def reports(day: Path, scratch: Path, options: argparse.Namespace) -> None:
    from playwright.sync_api import sync_playwright

    stowroute.write(instance := stowroute.read(day), scratch / "day.xlsx")
    print(f"reading it as a workbook: {timed(stowroute.read, scratch / 'day.xlsx')[1]:.1f} s")
    plan = stowroute.solve(instance, options.seconds)
    for path in (scratch / f"plan.{kind}" for kind in ("html", "pdf", "xlsx", "csv")):
        seconds = timed(stowroute.report, instance, plan, path)[1]
        print(f"{path.name}: {seconds:.1f} s, {path.stat().st_size / 2**20:.1f} MB")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        print(f"opening the page: {timed(page.goto, (scratch / 'plan.html').as_uri())[1]:.1f} s")


def commands(_: Path, scratch: Path, options: argparse.Namespace) -> None:
    """Each on a small and a large simulated day of every kind, from the start of the process to its end."""

    def run(*words: object, limit: float = 0) -> None:
        command = [sys.executable, "-m", "stowroute", *map(str, words), *(["--time-limit", str(limit)] * bool(limit))]
        done, seconds = timed(subprocess.run, command, cwd=scratch, capture_output=True, text=True)
        name = words[0] if words[0] != "report" else Path(str(words[-1])).suffix
        print(f"  {name} {seconds:.1f}{f' of {limit:g}' * bool(limit)}{' FAILED' * (done.returncode > 1)};", end="")

    for kind, size in product(options.kinds, options.customers):
        print(f"{kind}, {size}:", end="")
        trips = ["--set", "vehicle_types.*.max_trips=2"] * (kind == "appliances")
        run("generate", kind, "--customers", size, "--seed", 7, "-o", "day.json")
        run("solve", "day.json", *trips, "-o", "plan.json", limit=6)
        run("check", "day.json", "plan.json", *trips)
        plan = stowroute.read_plan(scratch / "plan.json")
        visits = Counter(stop.customer for route in plan.routes for stop in route.stops)
        whole = ([stop.customer for stop in route.stops if visits[stop.customer] == 1] for route in plan.routes)
        (scratch / "routes.json").write_text(json.dumps(list(filter(None, whole))))
        run("load", "day.json", "routes.json", *trips, "-o", "loaded.json", limit=3)
        run("replan", "day.json", "plan.json", "--free", *trips, "-o", "new.json", limit=1)
        run("pack", "day.json", "-o", "packed.json", limit=3)
        run("convert", "day.json", "-o", "day.xlsx")
        for ending in ("html", "pdf", "xlsx", "csv"):
            run("report", "day.json", "plan.json", *trips, "-o", f"report.{ending}")
        print(flush=True)


def main() -> None:
    known = kills, signals, stops, memory, growth, batches, reports, commands
    measures = {measure.__name__: measure for measure in known}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("day", type=Path, nargs="?", default=Path(__file__).parents[1] / "examples/day-100.json")
    parser.add_argument("--seconds", type=float, default=8)
    parser.add_argument("--iterations", type=int, default=100_000, help="of each run of a batch")
    parser.add_argument("--kinds", nargs="+", default=["food", "working-day", "appliances"], help="for `commands`")
    parser.add_argument("--customers", nargs="+", type=int, default=[50, 2000], help="likewise")
    parser.add_argument("--flags", nargs=argparse.REMAINDER, default=[], help="for `stowroute solve`")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measures[options.measure](options.day, Path(scratch), options)


if __name__ == "__main__":
    main()
