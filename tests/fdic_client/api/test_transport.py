import gzip
import json
import logging
import time
import traceback

import pytest

from estimation.errors import SourceError
from fdic_client.api import transport
from tests.stand_in.banks import serving_banks
from tests.stand_in.server import DOWN, SILENCE, WEB_PAGE, Reply, busy

KEY = "s3cret/key+1"
EMPTY = b'{"meta": {"total": 0}, "data": []}'


def ask(client):
    return client.transport.get("institutions", {"fields": "CERT"})


def test_retry_after_is_obeyed(client, service):
    arrivals = []

    def arrive(reply):
        return lambda: arrivals.append(time.monotonic()) or reply

    service.script = [arrive(busy(1)), arrive(None)]
    assert ask(client).total == 5
    assert arrivals[1] - arrivals[0] >= 1


def test_a_long_pause_is_reported_and_nothing_is_sent_during_it(client, service, monkeypatch):
    monkeypatch.setattr(transport, "REST_SECONDS", 0)
    service.script = [busy(600)]
    for _ in range(2):
        with pytest.raises(SourceError, match=r"pause of (600|59\d) seconds"):
            ask(client)
    assert len(service.requests) == 1


def test_a_passing_fault_is_retried(client, service):
    service.script = [DOWN, Reply(502), busy("soon")]
    assert ask(client).total == 5


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (DOWN, r"is down \(HTTP 503\); try again"),
        (WEB_PAGE, "sent a web page instead of data"),
        (busy(0), "is limiting requests"),
        (Reply(403), "denied access.*FDIC_API_KEY"),
        (Reply(404), "check ROLLWATCH_FDIC_URL"),
        (Reply(414, b"<html>"), "refused the request"),
        (Reply(200, b'{"data": 5}'), "something unreadable"),
        (Reply(200, EMPTY, length=500), "broken reply"),
        (Reply(200, EMPTY, {"Content-Encoding": "gzip"}), "broken reply"),
    ],
)
def test_each_fault_is_named(client, service, fault, cause):
    service.fault = fault
    with pytest.raises(SourceError, match=cause):
        ask(client)


@pytest.mark.parametrize("fault", [SILENCE, Reply(200, EMPTY, drip=0.1)], ids=["silent", "slow"])
def test_a_reply_has_a_deadline(client, service, monkeypatch, fault):
    monkeypatch.setattr(transport, "REPLY_SECONDS", 0.3)
    service.fault = fault
    with pytest.raises(SourceError, match="does not answer"):
        ask(client)


def test_a_compressed_reply_is_read(client, service):
    service.fault = Reply(200, gzip.compress(EMPTY), {"Content-Encoding": "gzip"})
    assert ask(client).total == 0


def test_a_service_that_has_gone_or_a_bad_address_is_named(client, monkeypatch):
    monkeypatch.setattr(transport, "REST_SECONDS", 0)
    with serving_banks() as gone:
        pass
    monkeypatch.setenv("ROLLWATCH_FDIC_URL", gone.url)
    with pytest.raises(SourceError, match=r"at 127\.0\.0\.1 cannot be reached"):
        ask(client)
    monkeypatch.setenv("ROLLWATCH_FDIC_URL", "not an address")
    with pytest.raises(SourceError, match="ROLLWATCH_FDIC_URL is not a web address"):
        ask(client)


def test_after_a_failure_requests_rest_and_then_resume(client, service, monkeypatch):
    service.script = [WEB_PAGE]
    for _ in range(3):
        with pytest.raises(SourceError, match="web page"):
            ask(client)
    assert len(service.requests) == 1
    monkeypatch.setattr(transport, "REST_SECONDS", 0)
    assert (ask(client).total, client.transport.trouble) == (5, None)


def test_a_slow_service_is_trusted_once_it_has_answered(client, service, monkeypatch):
    monkeypatch.setattr(transport, "PROBE_SECONDS", 0.05)
    service.script = [lambda: time.sleep(0.4)]
    with pytest.raises(SourceError, match="does not answer"):
        client.transport.require_reachable()
    deadline = time.monotonic() + 30
    while client.transport.trouble and time.monotonic() < deadline:
        time.sleep(0.02)
    client.transport.require_reachable()
    assert len(service.requests) == 1


def test_offline_sends_nothing(client, service, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_OFFLINE", "yes")
    with pytest.raises(SourceError, match="ROLLWATCH_OFFLINE"):
        client.bank_book(1)
    assert service.requests == []


def test_the_key_is_sent_but_never_logged_or_stored(client, service, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("FDIC_API_KEY", KEY)
    caplog.set_level(logging.DEBUG)
    service.script = [Reply(301, headers={"Location": "/banks/financials?api_key=s3cret&limit=0"})]
    ask(client)
    book = client.bank_book(1)
    assert service.requests[-1][1]["api_key"] == KEY
    assert "api_key=hidden" in caplog.text
    stored = [gzip.decompress(path.read_bytes()).decode() for path in tmp_path.rglob("*.gz")]
    assert len(stored) == 3
    assert "s3cret" not in " ".join([caplog.text, repr(book), *stored])


@pytest.mark.parametrize(
    "fault",
    [
        Reply(400, json.dumps({"errors": [{"detail": f"Bad key {KEY}"}]}).encode()),
        Reply(400, b'{"errors": [{"detail": "Bad key s3cret%2Fkey%2B1"}]}'),
        Reply(403, KEY.encode()),
        Reply(200, EMPTY, length=500),
        SILENCE,
    ],
)
def test_the_key_is_in_no_error(client, service, monkeypatch, fault):
    monkeypatch.setenv("FDIC_API_KEY", KEY)
    monkeypatch.setattr(transport, "REPLY_SECONDS", 0.5)
    service.fault = fault
    with pytest.raises(SourceError) as caught:
        ask(client)
    assert caught.value.__context__ is None
    assert "s3cret" not in "".join(traceback.format_exception(caught.value))


def test_a_refusal_that_trickles_in_is_not_waited_for(client, service):
    service.script = [Reply(503, b"x" * 1000, drip=1)]
    assert ask(client).total == 5
