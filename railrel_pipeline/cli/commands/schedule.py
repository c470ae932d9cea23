"""`railrel schedule`: print the nightly run of this project for the system's scheduler. It installs nothing."""

import getpass
import os
import sys
from argparse import Namespace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.monitoring.schedules import FORMATS, Night, task_xml_steps
from railrel_pipeline.settings.model import load_settings


def main(project: Project, args: Namespace) -> int:
    settings = load_settings(project)
    databases = [source.database for source in settings.sources.values() if source.database]
    variables = [database.url_env for database in databases]
    if settings.notify and settings.notify.password_env:
        variables.append(settings.notify.password_env)
    night = Night(
        python=Path(sys.executable),
        root=project.root,
        account=args.account or _present_account(),
        due=datetime.now(ZoneInfo(settings.timezone)).replace(
            hour=settings.nightly_hour, minute=settings.nightly_minute
        ),
        pulls=bool(databases),
        variables=tuple(dict.fromkeys(variables)),
    )
    if any(sign in word for word in (*night.command, night.account) for sign in "\r\n"):
        raise UserError(
            tr(
                "No scheduler takes a path or an account with a line break in it.",
                "Планировщик не примет путь или имя пользователя с переводом строки.",
            )
        )
    chosen = args.format or ("task-xml" if os.name == "nt" else "cron")
    print(FORMATS[chosen](night), flush=True)
    if chosen == "task-xml":
        print(task_xml_steps(night), file=sys.stderr)
    return 0


def _present_account() -> str:
    try:
        user = getpass.getuser()
    except (OSError, KeyError):
        raise UserError(tr("Name the account with --account.", "Укажите учётную запись с помощью --account.")) from None
    domain = os.environ.get("USERDOMAIN") if os.name == "nt" else None
    return f"{domain}\\{user}" if domain else user
