"""Answers Calc's formulas until it has been idle for a while. It hears only from whoever can read its key file."""

import json
import os
import secrets
import sys
import threading
import traceback
from multiprocessing import AuthenticationError
from multiprocessing.connection import Listener
from pathlib import Path

from hybridstor.excel.calc.client import ADDRESS_FILE, STOP
from hybridstor.excel.calc.messages import NO_ANSWER, packed_answer, read_request
from hybridstor.excel.hosts import evaluate

IDLE_S = 300


def serve(folder: Path) -> None:
    key, address = secrets.token_bytes(32), folder / ADDRESS_FILE

    def leave() -> None:
        address.unlink(missing_ok=True)
        os._exit(0)

    with Listener(("127.0.0.1", 0), authkey=key) as listener:
        address.unlink(missing_ok=True)
        address.touch(0o600)
        address.write_text(json.dumps([listener.address[1], key.hex()]))
        print(flush=True)
        os.dup2(2, 1)  # nobody reads the pipe any more
        while True:
            idle = threading.Timer(IDLE_S, leave)
            idle.start()
            try:
                with listener.accept() as client:
                    idle.cancel()
                    if (request := client.recv_bytes()) == STOP:
                        leave()
                    client.send_bytes(_answer(request))
            except (OSError, EOFError, AuthenticationError):
                idle.cancel()


def _answer(request: bytes) -> bytes:
    try:
        return packed_answer(evaluate(*read_request(request)))
    except Exception:
        traceback.print_exc()
        return NO_ANSWER


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
