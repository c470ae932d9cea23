"""Install or upgrade railrel from the wheels of this bundle. It uses the standard library alone, and no network.

Only `program/`, `manual/` and the launchers are replaced, and the database drivers of the earlier program are kept. If
anything fails, the earlier program is put back.
"""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

BUNDLE = Path(__file__).resolve().parent.parent
WINDOWS = os.name == "nt"
MARK = "launch.py"
"""A `program/` that has this file is ours to replace."""
LAUNCHERS = {"demo": "Демо", "run": "Расчёт", "report": "Отчёт", "ui": "Интерфейс Dagster"}


def python_in(program: Path) -> Path:
    if not WINDOWS:
        return program / "bin" / "python"
    return program / "python.exe" if (program / "python.exe").exists() else program / "Scripts" / "python.exe"


def run(*command: object) -> None:
    """Settings of pip and Python that the machine may have are left out."""
    env = {key: value for key, value in os.environ.items() if not key.upper().startswith(("PIP_", "PYTHON"))}
    subprocess.run([str(part) for part in command], check=True, env={**env, "PIP_CONFIG_FILE": os.devnull})


def make_program(program: Path, earlier: Path) -> None:
    program.mkdir()
    shutil.copy(BUNDLE / "installer" / MARK, program)
    if (BUNDLE / "python").is_dir():
        shutil.copytree(BUNDLE / "python", program, dirs_exist_ok=True)
        (program / "Lib" / "site-packages").mkdir(parents=True, exist_ok=True)
        for paths in program.glob("python*._pth"):  # the embeddable Python looks for no packages until told to
            paths.write_text(paths.read_text() + "\nimport site\n")
    else:
        run(sys.executable, "-m", "venv", "--without-pip", program)
    [pip] = (BUNDLE / "installer").glob("pip-*.whl")
    # The wheels are named by a file, as Windows limits the length of a command.
    wheels = program / "wheels.txt"
    wheels.write_text("".join(path.as_uri() + "\n" for path in sorted((BUNDLE / "wheels").glob("*.whl"))))
    options = ["--quiet", "--no-index", "--no-deps", "--no-warn-script-location", "--disable-pip-version-check"]
    run(python_in(program), "-I", pip / "pip", "install", *options, "--root-user-action=ignore", "-r", wheels)
    wheels.unlink()
    run(python_in(program), "-I", BUNDLE / "installer" / "keep_drivers.py", earlier)
    run(python_in(program), "-I", "-c", "import railrel_pipeline.cli.runs")


def replace_program(home: Path) -> None:
    program, earlier = home / "program", home / "program.old"
    if program.exists() and not (program / MARK).exists() and any(program.iterdir()):
        raise OSError(f"{program}: это не папка railrel / this folder is not railrel's")
    if program.exists() and not earlier.exists():
        program.rename(earlier)  # Windows refuses while railrel is running
    shutil.rmtree(program, ignore_errors=True)  # what an interrupted install left
    try:
        make_program(program, earlier)
    except BaseException:
        shutil.rmtree(program, ignore_errors=True)
        if earlier.exists():
            earlier.rename(program)
        raise
    shutil.rmtree(earlier, ignore_errors=True)


def write_windows_launchers(home: Path) -> None:
    """They are ASCII and find the program beside them, so no code page and no folder's name can spoil them.
    With -I, Python imports nothing from the current folder, and heeds none of the machine's settings."""
    python = f'"%~dp0{python_in(home / "program").relative_to(home)}" -I'
    scripts = {"railrel": [f"{python} -m railrel_pipeline %*", "exit /b %errorlevel%"]}
    for name in LAUNCHERS:
        pause = "pause" if name == "run" else "if not %status% == 0 pause"
        start = f'{python} "%~dp0program\\{MARK}" {name} %*'
        scripts[name] = ["setlocal", start, "set status=%errorlevel%", pause, "exit /b %status%"]
    for name, lines in scripts.items():
        (home / f"{name}.cmd").write_bytes("\r\n".join(["@echo off", *lines, ""]).encode("ascii"))


def write_linux_launchers(home: Path) -> None:
    start = '#!/bin/sh\nhome=$(dirname "$(readlink -f "$0")")\n'
    scripts = {"railrel": start + 'exec "$home/program/bin/python" -I -m railrel_pipeline "$@"\n'}
    for name, title in LAUNCHERS.items():
        on_error = "" if name == "run" else "[ $status != 0 ] && "
        scripts[f"{name}.sh"] = (
            f'{start}"$home/program/bin/python" -I "$home/program/{MARK}" {name} "$@"\nstatus=$?\n'
            f'{on_error}[ -t 0 ] && printf "Enter: закрыть / close " && read -r line\nexit $status\n'
        )
        scripts[f"{name}.desktop"] = (
            f"[Desktop Entry]\nType=Application\nName=railrel {name}\nName[ru]=railrel: {title}\n"
            f"Path={home}\nExec=sh {name}.sh\nTerminal=true\n"
        )
    for name, text in scripts.items():
        (home / name).write_text(text, encoding="utf-8")
        (home / name).chmod(0o755)


def install(home: Path) -> None:
    home.mkdir(parents=True, exist_ok=True)
    replace_program(home)
    shutil.copytree(BUNDLE / "manual", home / "manual", dirs_exist_ok=True)
    if WINDOWS:
        write_windows_launchers(home)
    else:
        write_linux_launchers(home)
    if not (work := home / "projects" / "work").exists():
        run(python_in(home / "program"), "-I", "-m", "railrel_pipeline", "--project", work, "init")


def main(arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", line_buffering=True)
    if sys.version_info[:2] != (3, 11) or sys.maxsize < 2**32:
        print(f"Нужен 64-разрядный Python 3.11 / A 64-bit Python 3.11 is needed: {sys.version}")
        return 1
    home = Path(arguments[0] if arguments else Path.home() / "railrel").resolve()
    if len(arguments) > 1 or home.is_relative_to(BUNDLE):
        print("Укажите одну папку вне распакованного архива / Name one folder, outside the unpacked archive")
        return 2
    print(f"Установка займёт несколько минут / Installing takes a few minutes: {home}")
    try:
        install(home)
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"{error}\nУстановка не удалась; проекты не изменены. Закройте окна railrel и повторите.")
        print("The install failed; the projects are unchanged. Close railrel's windows and try again.")
        return 1
    print(f"Готово. Начните с demo в папке / Done. Start with demo in: {home}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
