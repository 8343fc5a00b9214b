"""OMIE and PVGIS, imitated on the loopback interface."""

import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests.support.publishers import marginalpdbc, pvgis


class Publishers(ThreadingHTTPServer):
    """`script` holds answers, each a status and a body, that are given before the usual ones. Status 0 is silence."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.queries, self.script, self.files = f"http://127.0.0.1:{self.server_port}/", [], [], {}
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def answer(self, query):
        self.queries.append(query)
        name = query.get("filename", "")
        if self.script:
            return self.script.pop(0)
        if name in self.files:
            return self.files[name]
        if name.endswith(".1"):
            return 200, marginalpdbc(name[13:21])
        return (404, "") if name else (200, pvgis(8760))


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        status, body = self.server.answer(dict(parse_qsl(urlsplit(self.path).query)))
        if not status:
            time.sleep(0.5)
            return
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else body.encode())

    def log_message(self, *arguments):
        pass
