import ssl
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import trustme

from vasicek.errors import SourceError
from vasicek.sources import download


@pytest.fixture
def company():
    """A file on an HTTPS server, and the private authority that vouches for it."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response_only(200)
            self.end_headers()
            self.wfile.write(b"rates")

    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"https://127.0.0.1:{server.server_port}/r.csv", authority
        server.shutdown()


@pytest.fixture(autouse=True)
def no_named_authorities(monkeypatch):
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)


def test_an_unknown_authority_is_named_and_not_retried(company, monkeypatch):
    waits = []
    monkeypatch.setattr(download, "sleep", waits.append)
    with pytest.raises(SourceError, match=r"certificate could not be verified.*SSL_CERT_FILE"):
        download.download(company[0])
    assert waits == []


def test_an_authority_in_ssl_cert_file_is_trusted(company, monkeypatch, tmp_path):
    url, authority = company
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    assert download.download(url) == b"rates"


@pytest.mark.skipif(not ssl.get_default_verify_paths().cafile, reason="needs OpenSSL's own store")
def test_an_authority_in_the_systems_store_is_trusted(company, monkeypatch):
    url, authority = company
    # A test may not write to the real store, so this stands in for OpenSSL's loading of it.
    monkeypatch.setattr(
        ssl.SSLContext,
        "set_default_verify_paths",
        lambda context: authority.configure_trust(context),
    )
    assert download.download(url) == b"rates"
