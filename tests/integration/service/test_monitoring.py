"""The log, the notices, and `status` for a monitoring system."""

import email
import email.policy
import json
import socket
import sys
from datetime import date

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from railrel_pipeline.monitoring import log
from railrel_pipeline.monitoring.notices import hold_news, notify_of_failure, notify_of_publication
from railrel_pipeline.monitoring.outbox import Outbox
from railrel_pipeline.monitoring.watch import LoggedWatcher
from railrel_pipeline.settings.model import load_settings
from tests.helpers import tiny
from tests.helpers.sandbox import graph
from tests.helpers.tiny import AS_OF

KEEP_INPUT = "import sys; open('notices.txt', 'ab').write(sys.stdin.buffer.read() + sys.argv[1].encode())"


def command(*words):
    return f"command = {json.dumps([sys.executable, '-c', *words])}\n"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


class Mailbox:
    """A mail server on 127.0.0.1 that keeps what it gets."""

    def __init__(self):
        self.letters, self.logins, self.port = [], [], free_port()
        self.envelopes, self.refusals = [], {}
        self.settings = f'[notify]\nsmtp_host = "127.0.0.1"\nsmtp_port = {self.port}\nto = ["duty@example.org"]\n'

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.envelopes.append(envelope.rcpt_tos)
        self.letters.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def log_in(self, server, session, envelope, mechanism, login):
        self.logins.append(tuple(login))
        return AuthResult(success=True)


@pytest.fixture
def mailbox():
    box = Mailbox()
    options = {"server_hostname": "localhost", "authenticator": box.log_in, "auth_require_tls": False}
    server = Controller(box, hostname="127.0.0.1", port=box.port, **options)
    server.start()
    box.options = server.SMTP_kwargs
    yield box
    server.stop()


def logged(box):
    return (box.project.logs / "railrel.log").read_text(encoding="utf-8")


def problems(box, call):
    status, said, _ = call(box, "status", "--check", "--format", "json")
    report = json.loads(said)
    assert status == (0 if report["ok"] else 1)
    return [problem["code"] for problem in report["problems"]]


def test_status_gives_the_facts_as_json(ran, call):
    report = json.loads(call(ran, "status", "--format", "json")[1])
    assert (report["ok"], report["as_of"], report["last_run"]["state"]) == (True, AS_OF, "succeeded")
    kasant = {"source": "kasant", "rows": 5, "newest_event": "2017-03-20T10:00:00", "days_before_as_of": 12}
    assert {**kasant, "quiet": False} in report["sources"]


def test_the_check_fails_for_each_of_its_reasons(ran, call):
    assert problems(ran, call) == []
    ran.settings("max_age_hours = 1e-9")
    assert problems(ran, call) == ["too_old"]
    ran.settings("k1 = 2")
    assert problems(ran, call) == ["stale"]
    ran.settings("")
    late = ran.put("kasant", "object,started_at,duration_h\n", "late.csv")
    assert problems(ran, call) == ["stale"]
    status, said, _ = call(ran, "status")
    assert (status, "late.csv" in said) == (0, True)
    late.unlink()
    ran.settings("k1 = -1")
    assert call(ran, "run")[0] == 1
    assert problems(ran, call) == ["unreadable", "run_failed"]


def test_the_check_fails_before_the_first_publication(box, call):
    assert problems(box, call) == ["not_published"]


def test_a_run_is_logged_and_reports_an_object_newly_over_its_norm(ran, call, mailbox):
    """Бор had no failure in 2017; one of 30 h is far over its regulation time of 1 h."""
    ran.settings(mailbox.settings + 'on = ["exceeded"]')
    ran.put("kasant", "object,started_at,duration_h,category\nБор,2017-03-01 10:00,30,2\n", "synthetic_late.csv")
    request = Request(graph().tables, date.fromisoformat(AS_OF))
    list(run_tables(graph(), ran.project, request, LoggedWatcher(ran.project, Watcher(), request, whole=True)))
    [letter] = mailbox.letters
    assert letter["Subject"].endswith("objects are newly over a norm")
    assert "2017, Бор, mean repair 1–2: 30 against" in letter.get_content()
    assert "mean repair of all" not in letter.get_content()  # it would be the same 30 h
    assert "Анино" not in letter.get_content() and "synthetic" in letter.get_content()
    assert all(part in logged(ran) for part in ("has started", "verdicts: built", "failures added: 1", "succeeded"))
    assert "failures added: 1" in call(ran, "status")[1]


def test_a_quiet_source_is_reported_once_and_again_if_the_notice_was_lost(ran):
    def night(settings):
        said = []
        ran.settings(settings)
        notify_of_publication(ran.project, load_settings(ran.project), said.append)
        return "".join(said)

    working = "[notify]\n" + command(KEEP_INPUT, "")
    assert "ended with status 1. broken" in night("[notify]\n" + command("import sys; sys.exit('broken')"))
    assert ["was sent" in night(working) for _ in range(2)] == [True, False]
    assert "kasant_delays has been quiet for 50 days" in (ran.root / "notices.txt").read_text(encoding="utf-8")
    assert night("quiet_days = 60\n" + working) == ""
    assert "was sent" in night(working)


def test_a_mistake_in_the_settings_is_logged_mailed_and_given_to_the_command(ran, call, mailbox, monkeypatch):
    monkeypatch.setenv("MAIL_PASSWORD", "hunter2")
    login = 'smtp_user = "duty"\npassword_env = "MAIL_PASSWORD"\n'
    ran.settings('k1 = "$(touch x); Бор"\n' + mailbox.settings + login + command(KEEP_INPUT, "; touch y"))
    assert call(ran, "run")[0] == 1
    [letter] = mailbox.letters
    assert (letter["To"], letter["Subject"]) == ("duty@example.org", f"railrel, {ran.root.name}: the run failed")
    given = (ran.root / "notices.txt").read_text(encoding="utf-8")
    assert all("$(touch x); Бор" in text for text in (letter.get_content(), given, logged(ran)))
    assert given.endswith("; touch y") and not list(ran.root.glob("[xy]"))
    assert (mailbox.logins, "hunter2" in logged(ran)) == ([(b"duty", b"hunter2")], False)


@pytest.mark.parametrize(
    "way",
    [
        'smtp_host = "127.0.0.1"\nsmtp_port = {closed}\nto = ["duty@example.org"]',
        'smtp_host = "127.0.0.1"\nsmtp_port = {open}\nto = ["duty@example.org"]\nsmtp_security = "starttls"',
        'command = ["no such program"]',
        command("import time; time.sleep(30)") + "timeout_s = 0.2",
    ],
    ids=["no server", "no encryption", "no program", "no end"],
)
def test_a_notice_that_cannot_be_sent_is_only_a_warning(box, mailbox, way):
    box.settings("[notify]\n" + way.format(closed=free_port(), open=mailbox.port))
    said = []
    notify_of_failure(box.project, "the run failed", "a cause", said.append)
    assert (["could not be sent" in line for line in said], mailbox.letters) == ([True], [])


def test_what_a_partial_run_published_is_told_though_the_server_was_busy(ran, call, mailbox):
    def night():
        notify_of_publication(ran.project, load_settings(ran.project), lambda line: None)

    ran.settings(mailbox.settings + 'on = ["exceeded"]')
    ran.put("kasant", "object,started_at,duration_h,category\nБор,2017-03-01 10:00,30,2\n", "synthetic_late.csv")
    request = Request(graph().upstream(["verdicts"]), date.fromisoformat(AS_OF))
    list(run_tables(graph(), ran.project, request, LoggedWatcher(ran.project, Watcher(), request, whole=False)))
    tiny.run(ran, "periods")  # a later publication, which changes nothing
    hold_news(ran.project, load_settings(ran.project))
    assert mailbox.letters == []

    mailbox.refusals["duty@example.org"] = "421 Busy"
    night()
    assert "notice_undelivered" in problems(ran, call)
    assert "duty@example.org: the server answered: 421 Busy" in call(ran, "status")[1]
    mailbox.refusals.clear()
    night()
    night()
    [letter] = mailbox.letters
    assert "2017, Бор, mean repair" in letter.get_content() and "could not be sent then" in letter.get_content()
    assert "notice_undelivered" not in problems(ran, call)


def fail(box, settings, headline="the run failed"):
    """What is said when a failure is reported under these settings."""
    said = []
    box.settings(settings)
    notify_of_failure(box.project, headline, "a cause", said.append)
    return said


def test_one_address_holds_back_no_other_and_nobody_gets_a_notice_twice(box, mailbox):
    mailbox.options["enable_SMTPUTF8"] = False
    mailbox.refusals["gone@example.org"] = "550 No such user"
    to = '"иван@пример.рф", "gone@example.org", "duty@пример.рф"'
    sent, gone, russian = fail(box, mailbox.settings.replace('"duty@example.org"', to))
    assert (sent, mailbox.envelopes) == ("A notice was sent to duty@пример.рф.", [["duty@xn--e1afmkfd.xn--p1ai"]])
    assert gone.endswith("could not be sent to gone@example.org: the server answered: 550 No such user")
    assert "to иван@пример.рф: the server takes only Latin letters" in russian

    mailbox.options["enable_SMTPUTF8"] = True
    mailbox.envelopes.clear()
    fail(box, mailbox.settings.replace('"duty@example.org"', to.replace("gone", "new")) + 'on = ["quiet"]')
    assert mailbox.envelopes == [["new@example.org"], ["иван@xn--e1afmkfd.xn--p1ai"]]
    assert Outbox(box.project).waiting() == []


def test_a_server_that_hangs_up_has_delivered_to_nobody(box, mailbox):
    mailbox.refusals["b@example.org"] = "421 Closing"
    fail(box, mailbox.settings.replace('"duty@example.org"', '"a@example.org", "b@example.org", "c@example.org"'))
    [notice] = Outbox(box.project).waiting()
    assert (notice.delivered, len(notice.causes), mailbox.letters) == ([], 3, [])


def test_a_folded_subject_keeps_every_space(box, mailbox):
    headlines = [f"{'Ш' * n} night расчёт не удался; новые превышения норм; источник молчит" for n in range(1, 40)]
    headlines += ["a long plain subject " * 9 + "ends", "=?utf-8?q?text?= stays"]
    for headline in headlines:
        fail(box, mailbox.settings, headline)
    assert [letter["Subject"].partition(": ")[2] for letter in mailbox.letters] == headlines


def test_the_documented_command_runs_with_no_python_on_the_path(box, monkeypatch):
    monkeypatch.setenv("PATH", str(box.root))
    box.write("tell_dispatcher.py", KEEP_INPUT.replace("sys.argv[1]", "''"))
    assert fail(box, '[notify]\ncommand = ["python", "tell_dispatcher.py"]') == ["A notice was sent to python."]
    assert "a cause" in (box.root / "notices.txt").read_text(encoding="utf-8")


def test_a_notice_goes_out_though_it_cannot_be_kept(box, mailbox):
    box.write(".railrel", "a file in the folder's place")
    assert fail(box, mailbox.settings) == ["A notice was sent to duty@example.org."]


def test_the_log_keeps_a_bounded_number_of_files(box, monkeypatch):
    monkeypatch.setattr(log, "ROTATE_AT_BYTES", 1)
    for night in range(9):
        log.Log(box.project).begin(f"night {night}")
    nights = {path.name: path.read_text().split()[-1] for path in box.project.logs.iterdir()}
    assert nights == {"railrel.log": "8", **{f"railrel.{age}.log": str(8 - age) for age in range(1, 6)}}


def test_a_log_that_cannot_be_written_warns_once(box, capsys):
    box.write("logs", "a file in the folder's place")
    unwritable = log.Log(box.project)
    unwritable.begin("one")
    unwritable.write("two")
    assert capsys.readouterr().err.count("cannot be written") == 1
