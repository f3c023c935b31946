"""Comparing any workbook with headless Calc.

with running_calc(tmp_path) as calc:
    assert not calc.disagreements(path)
"""

import json
import math
import os
import signal
import subprocess
import threading
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from reserving.io.cells import ErrorValue
from reserving_addin.calc import install, office
from reserving_addin.refresh.model import place_name
from reserving_addin.refresh.recalculate import recalculate

SYSTEM_PYTHON = "/usr/bin/python3"
SECONDS_FOR_A_WORKBOOK = 300


def require_calc():
    """Skip without LibreOffice, unless RESERVING_REQUIRE_CALC is set, as it is in CI."""
    probe = [SYSTEM_PYTHON, "-I", "-c", "import uno"]
    if office.program() and Path(SYSTEM_PYTHON).exists() and not subprocess.run(probe, capture_output=True).returncode:
        return
    stop = pytest.fail if os.environ.get("RESERVING_REQUIRE_CALC") else pytest.skip
    stop("Needs Debian's libreoffice-calc, libreoffice-script-provider-python and python3-uno.")


class Calc:
    def __init__(self, profile):
        pipe = f"reserving{uuid.uuid4().hex}"
        command = [office.program(), office.profile_argument(profile), "--headless", "--norestore"]
        settings = {"env": office.environment(), "start_new_session": True}
        self.office = subprocess.Popen([*command, f"--accept=pipe,name={pipe};urp;"], **settings)
        driver = [SYSTEM_PYTHON, "-I", Path(__file__).with_name("calc_driver.py"), pipe]
        self.driver = subprocess.Popen(driver, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, **settings)

    def recalculated(self, path):
        """``{sheet: {(row, column): value}}``. Calc gives a blank as empty text, and TRUE as 1."""
        watchdog = threading.Timer(SECONDS_FOR_A_WORKBOOK, self.kill)
        watchdog.start()
        try:
            print(json.dumps(Path(path).resolve().as_uri()), file=self.driver.stdin, flush=True)
            answer = self.driver.stdout.readline()
        finally:
            watchdog.cancel()
        assert answer, f"Calc stopped or timed out on {path}."
        return {
            name: {
                (i, k): ErrorValue(*cell) if isinstance(cell, list) else cell
                for i, row in enumerate(rows)
                for k, cell in enumerate(row)
            }
            for name, rows in json.loads(answer).items()
        }

    def disagreements(self, path, recalculated=None):
        """Each formula cell on which Calc and ``reserving refresh`` differ, or which refresh cannot calculate."""
        refreshed, theirs = recalculate(Path(path)), recalculated or self.recalculated(path)
        assert any(refreshed.calculation.values.values()), f"{path} has no formulas."
        found = [str(kept) for kept in refreshed.calculation.kept]
        for name, values in refreshed.calculation.values.items():
            formulas = refreshed.workbook.sheets[name].model.formulas
            for position, ours in values.items():
                if not agree(ours, other := theirs[name].get(position, "")):
                    text = f"={formulas[position].text}" if position in formulas else "in an array"
                    found.append(f"{place_name((name, position))} {text}: ours {ours!r}, Calc {other!r}")
        return found

    def close(self):
        with suppress(subprocess.TimeoutExpired, BrokenPipeError):
            self.driver.communicate(timeout=30)
            self.office.wait(30)
        self.kill()

    def kill(self):
        for process in (self.driver, self.office):
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()


def agree(ours, theirs):
    if isinstance(ours, float | bool) and isinstance(theirs, float):
        # The absolute part covers a difference of equal amounts, which Calc snaps to 0.
        return math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-7)
    if isinstance(ours, ErrorValue) and isinstance(theirs, ErrorValue):
        # Calc numbers some errors that Excel names.
        return ours.text == theirs.text or theirs.text.startswith("Err:502")
    return ours == theirs


@contextmanager
def running_calc(folder):
    """Calc with our functions installed in a new profile within ``folder``."""
    require_calc()
    install.install(folder / "profile")
    calc = Calc(folder / "profile")
    try:
        yield calc
    finally:
        calc.close()
