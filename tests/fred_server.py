"""A loopback FRED for tests.

with FredServer({"DGS1": rates}) as fred:
    fred.fail(503, "html")  # the next two requests
    fred.break_series("DGS2", 500)  # every request for one id
    subprocess.run([...], env=os.environ | fred.env)
"""

import json
import math
import threading
from collections import deque
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

KEY = "0123456789abcdef0123456789abcdef"
PAGE = b"<!DOCTYPE html><html><body>Something went wrong</body></html>"
CSV_PATH, API_PATH = "/graph/fredgraph.csv", "/fred/series/observations"


@dataclass(frozen=True)
class Request:
    path: str
    query: dict
    headers: dict

    @property
    def series_id(self):
        return self.query.get("id") or self.query.get("series_id")


@dataclass(frozen=True)
class Fault:
    """A scripted reply."""

    status: int = 200
    body: bytes = PAGE
    retry_after: object = None


class FredServer:
    """Serves `series` (id to pandas Series; change it at any time) and `files` (path to bytes).

    A fault is a status code, a `Fault`, None (answer properly), or one of "html", "empty",
    "hang", "drop" (close without a reply), "cut" (fewer bytes than promised) and "cut_unframed"
    (stop mid-row, with no length promised).
    """

    def __init__(self, series=(), *, old_dialect=False, page_size=100_000, key=KEY):
        self.series = dict(series)
        self.files = {}
        self.old_dialect = old_dialect
        self.page_size = page_size
        self.key = key
        self.requests = []
        self._faults = deque()
        self._broken = {}
        self._closing = threading.Event()

    def __enter__(self):
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.fred = self
        self._thread = threading.Thread(target=self._http.serve_forever, args=(0.01,), daemon=True)
        self._thread.start()
        self.url = f"http://127.0.0.1:{self._http.server_port}"
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._http.shutdown()
        self._http.server_close()
        self._thread.join()

    @property
    def env(self):
        """Points the product here, with quick retries. Add FRED_API_KEY=`key` for the API."""
        return {
            "VASICEK_FRED_CSV_URL": self.url + CSV_PATH,
            "VASICEK_FRED_API_URL": self.url + API_PATH,
            "VASICEK_HTTP_BACKOFF": "0.001",
        }

    def fail(self, *faults):
        self._faults.extend(faults)

    def break_series(self, series_id, fault):
        """Until it is called again with None."""
        self._broken[series_id] = fault

    def _next_fault(self, request):
        return self._faults.popleft() if self._faults else self._broken.get(request.series_id)

    def _answer(self, request):
        if request.path == API_PATH:
            return self._api(request)
        if request.path == CSV_PATH and request.series_id in self.series:
            header = "DATE" if self.old_dialect else "observation_date"
            rows = self._rows(request.series_id, missing="." if self.old_dialect else "")
            lines = [f"{header},{request.series_id}", *map(",".join, rows), ""]
            return 200, "\n".join(lines).encode()
        return (200, self.files[request.path]) if request.path in self.files else (404, PAGE)

    def _api(self, request):
        query = request.query
        if query.get("api_key") != self.key:
            return _api_error("The value for variable api_key is not registered.")
        if request.series_id not in self.series:
            return _api_error("The series does not exist.")
        if query.get("file_type") != "json":
            return 200, b'<?xml version="1.0"?><observations/>'
        rows = self._rows(request.series_id, missing=".")
        offset = int(query.get("offset", 0))
        limit = min(int(query.get("limit", 100_000)), self.page_size)
        page = [{"date": day, "value": value} for day, value in rows[offset : offset + limit]]
        reply = {"count": len(rows), "offset": offset, "limit": limit, "observations": page}
        return 200, json.dumps(reply).encode()

    def _rows(self, series_id, missing):
        rates = self.series[series_id]
        values = [missing if math.isnan(value) else repr(float(value)) for value in rates]
        return list(zip(rates.index.strftime("%Y-%m-%d"), values, strict=True))


def _api_error(message):
    reply = {"error_code": 400, "error_message": f"Bad Request.  {message}"}
    return 400, json.dumps(reply).encode()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        fred, parts = self.server.fred, urlsplit(self.path)
        request = Request(parts.path, dict(parse_qsl(parts.query)), dict(self.headers))
        fred.requests.append(request)
        status, body = fred._answer(request)
        match fred._next_fault(request):
            case None:
                self._send(status, body, len(body))
            case int(code):
                self._send(code, PAGE, len(PAGE))
            case Fault() as fault:
                self._send(fault.status, fault.body, len(fault.body), fault.retry_after)
            case "html":
                self._send(200, PAGE, len(PAGE))
            case "empty":
                self._send(200, b"", 0)
            case "cut":
                self._send(status, body[: len(body) // 2], len(body))
            case "cut_unframed":
                self._send(status, body[:-2], None)
            case "hang":
                fred._closing.wait()
            case "drop":
                pass
            case unknown:
                raise ValueError(f"unknown fault {unknown!r}")

    def _send(self, status, body, length, retry_after=None):
        self.send_response(status)
        for name, value in (("Content-Length", length), ("Retry-After", retry_after)):
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
