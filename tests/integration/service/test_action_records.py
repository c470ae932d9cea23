"""The list of actions in editions, in `diff` and in notices."""

import json
import sys

from railrel_pipeline.monitoring.notices import notify_of_publication
from railrel_pipeline.settings.model import load_settings
from tests.helpers import tiny

HEADINGS = "object,description,owner,due_on,done_on\n"
KEEP = [sys.executable, "-c", "import sys; open('notice.txt', 'wb').write(sys.stdin.buffer.read())"]


def test_an_edition_keeps_the_list_and_what_changes_is_told_once(ran, call):
    def night():
        notice = ran.root / "notice.txt"
        notice.unlink(missing_ok=True)
        notify_of_publication(ran.project, load_settings(ran.project), lambda line: None)
        return notice.read_text(encoding="utf-8") if notice.exists() else ""

    ran.settings(f'[notify]\non = ["overdue"]\ncommand = {json.dumps(KEEP)}\n')
    listed = HEADINGS + "Анино,cable,ШЧУ,2017-03-01,\nБор,relay,,2017-05-01,\nБор,lamp,,2017-03-02,\n"
    ran.write("reference/actions.csv", listed)
    tiny.run(ran)
    first = night()
    assert "Анино, ШЧ-1, ШЧУ: cable (due 2017-03-01)" in first
    assert "relay" not in first
    assert night() == ""
    assert call(ran, "archive", "march")[0] == 0

    changed = "Бор,lamp,,2017-03-02,\nБор,relay,,2017-03-31,\nАнино,cable,ШЧУ,2017-03-01,2017-03-25\n"
    ran.write("reference/actions.csv", HEADINGS + changed)
    tiny.run(ran)
    assert "Actions newly overdue: 1.\n  Бор, ШЧ-2: relay" in night().replace("\r", "")
    told = call(ran, "diff", "march")[1]
    assert "Actions: 2" in told
    assert "relay: due_on: 2017-05-01 → 2017-03-31" in told
    assert (ran.root / "archive/march/reference/actions.csv").read_text(encoding="utf-8") == listed
    assert "overdue, due 2017-03-01  cable" in call(ran, "explain", "Анино", "--edition", "march")[1]
    assert "done 2017-03-25  cable" in call(ran, "explain", "Анино")[1]
