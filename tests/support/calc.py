"""The tests' handle on LibreOffice. Its methods are those of `calc_driver.Calc`."""

import json
import shutil
import subprocess
from pathlib import Path

from tests.support.books import require

SYSTEM_PYTHON = "/usr/bin/python3"


def require_libreoffice():
    found = shutil.which("soffice") and Path(SYSTEM_PYTHON).exists()
    found = found and subprocess.run([SYSTEM_PYTHON, "-c", "import uno"], capture_output=True).returncode == 0
    require(found, "LibreOffice with python3-uno is not installed")


class Calc:
    def __init__(self, profile):
        require_libreoffice()
        command = [SYSTEM_PYTHON, Path(__file__).with_name("calc_driver.py"), profile]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __getattr__(self, name):
        def call(*arguments):
            print(json.dumps([name, *arguments], default=str), file=self.process.stdin, flush=True)
            return json.loads(self.process.stdout.readline())

        return call

    def close(self):
        self.process.communicate(timeout=60)
