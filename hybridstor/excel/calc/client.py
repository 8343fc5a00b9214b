"""What Calc starts for each formula. It is quick because a worker, which stays a while, has the model loaded."""

import json
import subprocess
import sys
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

ADDRESS_FILE = "worker.json"
STOP = b"stop"


def _ask(folder: Path, request: bytes) -> bytes | None:
    try:
        port, key = json.loads((folder / ADDRESS_FILE).read_bytes())
        with Client(("127.0.0.1", port), authkey=bytes.fromhex(key)) as worker:
            worker.send_bytes(request)
            return worker.recv_bytes()
    except (OSError, EOFError, ValueError, AuthenticationError):
        return None


def stop_worker(folder: Path) -> None:
    _ask(folder, STOP)


def _start_worker(folder: Path) -> None:
    command = [sys.executable, "-P", "-m", "hybridstor.excel.calc.worker", str(folder)]
    with (folder / "worker.log").open("wb") as log:
        worker = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log, cwd=folder, start_new_session=True
        )
    if worker.stdout:
        worker.stdout.readline()  # it is listening, or has failed


def main(call_url: str) -> None:
    call = Path(url2pathname(urlparse(call_url).path))
    request = call.with_suffix(".request").read_bytes()
    if (answer := _ask(call.parent, request)) is None:
        _start_worker(call.parent)
        answer = _ask(call.parent, request)
    if answer:
        call.with_suffix(".answer").write_bytes(answer)


if __name__ == "__main__":
    main(sys.argv[1])
