"""`python -m tests.support.reach FILE` fails if the tests ran no function of some module.

FILE is from `pytest --cov=hybridstor --cov-report=json:FILE`. Importing a module does not count.
"""

import json
import sys
from pathlib import Path

NEED_AN_EXTRA = {"hybridstor/model/resource/forecast/network.py"}
_OUTSIDE_FUNCTIONS = ""  # coverage's name for what runs on import


def unreached(report):
    for path, module in report["files"].items():
        functions = [
            lines
            for name, lines in module["functions"].items()
            if name != _OUTSIDE_FUNCTIONS and lines["summary"]["num_statements"]
        ]
        if functions and not any(lines["executed_lines"] for lines in functions):
            yield Path(path).as_posix()


def main(report_file):
    report = json.loads(Path(report_file).read_text(encoding="utf-8"))
    missed = sorted(set(unreached(report)) - NEED_AN_EXTRA)
    return "\n".join(f"{path}: no quick test runs any of its functions." for path in missed) or 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
