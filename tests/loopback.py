"""A web server on this machine that has nothing, and tells what it was asked for."""

import subprocess
import sys
import uuid
from contextlib import contextmanager

# A process of its own, since GDAL may hold Python's lock while it waits for an answer.
_SERVER = """
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer

class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        with open(sys.argv[1], "a") as log:
            print(self.path, file=log)
        self.send_error(404)

    do_HEAD = do_POST = do_GET

    def log_message(self, *_):
        pass

server = HTTPServer(("127.0.0.1", 0), Handler)
print(server.server_port, flush=True)
server.serve_forever()
"""


class Loopback:
    def __init__(self, port, log):
        self._port = port
        self._log = log

    def new_address(self):
        """Forget the requests so far. GDAL has not cached an answer for anything under this address."""
        self._log.write_text("")
        return f"http://127.0.0.1:{self._port}/{uuid.uuid4().hex}"

    def requests(self):
        return self._log.read_text().splitlines()


@contextmanager
def serving(folder):
    log = folder / "requests.txt"
    with subprocess.Popen([sys.executable, "-I", "-c", _SERVER, log], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Loopback(int(process.stdout.readline()), log)
        finally:
            process.terminate()
