"""Who the HTTP API turns away, and that no client can harm the cluster through its port."""

import contextlib
import http.client
import random
import signal
import socket
import subprocess
import urllib.parse

import pytest
from harness import PATIENCE_SECONDS, reknit
from legality import assert_mis

SECRET = "a secret of some length"
NETWORK = ("--graph", "ring:8", "--algorithm", "mis", "--processes", 1)
FAULT = {"steps": [{"remove-edge": ["0", "1"]}]}
POST = b"POST /v1/faults HTTP/1.1\r\nHost: localhost\r\n"


def connect(coordinator):
    url = urllib.parse.urlsplit(coordinator.url)
    return socket.create_connection((url.hostname, url.port), PATIENCE_SECONDS)


def status_line(coordinator, request):
    with connect(coordinator) as connection:
        with contextlib.suppress(ConnectionError):
            connection.sendall(request)
        return connection.makefile("rb").readline()


def test_the_secret_guards_everything_that_tells_of_the_network(lab):
    coordinator = lab.coordinator(*NETWORK, env={"REKNIT_SECRET": SECRET})
    guarded = ["/v1/status", "/v1/graph", "/v1/events", "/v1/nodes/0", "/metrics"]
    guarded += ["/ui/scene", "/ui/actor?id=0"]
    for headers in ({}, {"Authorization": f"Bearer {SECRET}x"}, {"Authorization": SECRET}):
        assert {coordinator.request(path, None, headers)[0] for path in guarded} == {401}
        for path in ("/v1/faults", "/v1/pause", "/v1/step", "/v1/resume", "/v1/pace"):
            assert coordinator.request(path, FAULT, headers)[0] == 401
    assert {coordinator.request(path)[0] for path in ("/", "/ui/dom.js", "/healthz")} == {200}
    coordinator.token = SECRET
    assert coordinator.status()["edges"] == 8


def test_listening_beyond_loopback_needs_a_secret():
    refusal = reknit("coordinator", *NETWORK, "--http", "0.0.0.0:0", status=2).stderr
    assert "--http" in refusal and "--insecure" in refusal


def test_a_port_in_use_is_named(lab):
    taken = lab.coordinator(*NETWORK).url.removeprefix("http://")
    refusal = reknit("coordinator", *NETWORK, "--listen", "127.0.0.1:0", "--http", taken, status=3)
    assert taken in refusal.stderr and "--http" in refusal.stderr


def test_foreign_hosts_and_cross_origin_writes_are_refused(lab):
    coordinator, _ = lab.cluster("ring:8", "mis", 1, "--http-host", "Lab.example")
    for host in ("other.example", "localhost.other.example:80", "127.0.0.1.other.example"):
        assert coordinator.request("/v1/status", None, {"Host": host})[0] == 403
    for host in ("localhost:9", "[::1]:9", "lab.example"):
        assert coordinator.request("/v1/status", None, {"Host": host})[0] == 200
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert coordinator.request("/v1/faults", FAULT, headers)[0] == 403
    assert coordinator.status()["edges"] == 8
    assert coordinator.request("/v1/faults", FAULT, {"Origin": coordinator.url})[0] == 200


def test_requests_past_a_limit_are_refused(lab):
    coordinator, _ = lab.cluster("ring:8", "mis", 1)
    chunk = b"100000\r\n" + b" " * 0x100000 + b"\r\n"
    with connect(coordinator) as slow:
        slow.sendall(b"GET /healthz HTTP/1.1\r\nHost: loc")
        for request, code in [
            (POST + b"Content-Length: 99999999999\r\n\r\n", b"413"),
            (POST + b"Transfer-Encoding: chunked\r\n\r\n" + chunk * 5, b"413"),
            (POST + b"Content-Encoding: gzip\r\nContent-Length: 1\r\n\r\nx", b"415"),
            (POST + b"X-More: headers\r\n" * 5000, b"431"),
        ]:
            assert status_line(coordinator, request).split()[1] == code
        assert b"408" in slow.makefile("rb").readline()


def test_a_request_that_is_cut_short_is_not_applied(lab):
    coordinator, _ = lab.cluster("ring:8", "mis", 1)
    with connect(coordinator) as connection:
        connection.sendall(POST + b"Content-Length: 99\r\n\r\n- remove-edge: [0, 1]\n")
        connection.shutdown(socket.SHUT_WR)
        assert b"400" in connection.makefile("rb").readline()
    assert coordinator.status()["edges"] == 8


def test_a_chunked_request_counts_only_when_it_is_whole(lab):
    coordinator, _ = lab.cluster("ring:8", "mis", 1)
    step = b"- remove-edge: [0, 1]\n"
    body = b"%x\r\n%s\r\n0\r\n\r\n" % (len(step), step)
    for length in range(len(body) + 1):
        assert coordinator.status()["edges"] == 8
        with connect(coordinator) as connection:
            connection.sendall(POST + b"Transfer-Encoding: chunked\r\n\r\n" + body[:length])
            connection.shutdown(socket.SHUT_WR)
            code = connection.makefile("rb").readline().split()[1]
        assert code == (b"200" if length == len(body) else b"400")
    assert coordinator.status()["edges"] == 7


def test_headers_arrive_as_they_were_sent(lab):
    secret = "a secret with %41 and + in it"
    coordinator = lab.coordinator(*NETWORK, env={"REKNIT_SECRET": secret}, token=secret)
    assert coordinator.request("/v1/status", None, {"Cookie": "a=" + "b" * 30_000})[0] == 200
    coordinator.token = secret.replace("%41", "A")
    assert coordinator.request("/v1/status")[0] == 401


def test_only_http_1_0_may_leave_out_the_host(lab):
    coordinator = lab.coordinator(*NETWORK)
    assert b" 200 " in status_line(coordinator, b"GET /healthz HTTP/1.0\r\n\r\n")
    assert b" 400 " in status_line(coordinator, b"GET /healthz HTTP/1.1\r\n\r\n")


def test_a_client_that_waits_to_send_its_body_is_told_to_go_on(lab):
    coordinator = lab.coordinator(*NETWORK)
    head = POST + b"Expect: 100-continue\r\nContent-Length: 2\r\n\r\n"
    assert b" 100 " in status_line(coordinator, head)


def test_only_so_many_clients_can_follow_the_events(lab):
    coordinator, _ = lab.cluster("ring:8", "mis", 1)
    with contextlib.ExitStack() as stack:
        codes = []
        for _ in range(65):
            connection = stack.enter_context(connect(coordinator))
            connection.sendall(b"GET /v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
            codes.append(connection.recv(12, socket.MSG_WAITALL)[-3:])
        assert codes == [b"200"] * 64 + [b"503"]
        assert coordinator.status()["legal"]


def test_silent_connections_and_random_bytes_do_no_harm(lab):
    coordinator, _ = lab.cluster("ring:8", "mis", 2)
    coins = random.Random(1)
    with contextlib.ExitStack() as stack:
        silent = [stack.enter_context(connect(coordinator)) for _ in range(300)]
        for start in (b"", b"GET /", b"GET / HTTP/1.1\r\nRange: bytes=", POST) * 10:
            with connect(coordinator) as connection, contextlib.suppress(ConnectionError):
                connection.sendall(start + coins.randbytes(coins.choice((10, 5000, 100_000))))
        coordinator.inject({"corrupt": {"count": 3}}, {"wait": "legal"})
        assert_mis(coordinator.call("/v1/graph"))
        assert coordinator.status()["processes"] == 2
        assert silent[0].recv(1) == b""
        coordinator.process.signal(signal.SIGTERM)
        assert coordinator.process.wait() == 0


def make_certificate(stem, common_name="test", names="IP:127.0.0.1"):
    certificate, key = stem.with_suffix(".crt"), stem.with_suffix(".key")
    subprocess.run(
        [
            *("openssl", "req", "-x509", "-nodes", "-subj", f"/CN={common_name}", "-newkey", "ec"),
            *("-pkeyopt", "ec_paramgen_curve:P-256", "-addext", f"subjectAltName={names}"),
            *("-out", certificate, "-keyout", key),
        ],
        check=True,
        capture_output=True,
    )
    return certificate, key


def test_https_is_served_and_its_certificate_is_checked(lab, tmp_path):
    certificate, key = make_certificate(tmp_path / "ours")
    other, other_key = make_certificate(tmp_path / "other")
    coordinator = lab.coordinator(*NETWORK, "--http-cert", certificate, "--http-key", key)
    lab.node(coordinator)
    assert coordinator.url.startswith("https://")
    with pytest.raises((ConnectionError, http.client.HTTPException)):
        plain = http.client.HTTPConnection(coordinator.url.removeprefix("https://"))
        plain.request("GET", "/healthz")
        plain.getresponse()

    client = ("--http", coordinator.url, "--http-ca")
    reknit("status", *client, certificate, "--wait", PATIENCE_SECONDS)
    assert "healed" in reknit("inject", *client, certificate, "corrupt: {count: 2}").stdout
    assert "not trusted" in reknit("status", *client, other, status=3).stderr
    assert "not trusted" in reknit("status", "--http", coordinator.url, status=3).stderr

    mismatch = ("--http", "127.0.0.1:0", "--http-cert", certificate, "--http-key", other_key)
    assert other_key.name in reknit("coordinator", *NETWORK, *mismatch, status=2).stderr


@pytest.mark.parametrize(("names", "status"), [("DNS:localhost", 0), ("DNS:other.example", 3)])
def test_a_certificates_dns_names_count_and_its_common_name_does_not(lab, tmp_path, names, status):
    certificate, key = make_certificate(tmp_path / "ours", "localhost", names)
    coordinator = lab.coordinator(*NETWORK, "--http-cert", certificate, "--http-key", key)
    lab.node(coordinator).logged("joined")
    coordinator.process.logged("legal after")
    url = coordinator.url.replace("127.0.0.1", "localhost")
    reknit("status", "--http", url, "--http-ca", certificate, status=status)
