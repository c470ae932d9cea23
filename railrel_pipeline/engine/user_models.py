"""The SQL files in a project's models/ as tables. Whatever is wrong with one holds back no other table."""

import codecs
import difflib
import graphlib
import itertools
import keyword
import re
import time
import traceback
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import jinja2

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import connect, is_damage, quote_name, shape
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.model_limits import Templates, forbidden_call, is_volatile, until
from railrel_pipeline.engine.parquet import write_parquet
from railrel_pipeline.engine.sql_models import checked_setting, leading_comment, literal
from railrel_pipeline.engine.table import Build, Table
from railrel_pipeline.intake.listing import files_under

STAGE = "models"
_TAKEN_BY_DAGSTER = (
    *("context", "conf", "config", "meta", "arg_dict", "input_arg_dict", "output_arg_dict"),
    *("dict", "int", "str", "float", "bool", "input", "output", "type"),
)
_WRITING = [getattr(duckdb.StatementType, kind) for kind in ("DELETE", "UPDATE", "INSERT", "COPY", "DROP", "ALTER")]


def _text(path: Path) -> str:
    """Notepad saves UTF-8 with a mark, UTF-16 or the Windows code page."""
    content = path.read_bytes()
    try:
        text = content.decode("utf-16" if content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1251", errors="replace")
    return text.replace("\r\n", "\n")


@dataclass
class _Model:
    name: str
    file: str
    """Its path inside models/."""
    path: Path
    templates: Templates
    source: str = ""
    sql: str = ""
    reads: dict[str, None] = field(default_factory=dict)
    settings: dict[str, None] = field(default_factory=dict)
    error: UserError | None = None

    def load(self, tables: Collection[str]) -> None:
        """Learn what it reads. A mistake is kept, to be reported when the table is built."""

        def ref(name: str) -> str:
            if name not in tables:
                near = "".join(f" ({one}?)" for one in difflib.get_close_matches(str(name), tables, 1))
                raise jinja2.TemplateError(f"ref('{name}'): " + tr("no such table", "нет такой таблицы") + near)
            self.reads[name] = None
            return name

        def var(name: str) -> str:
            self.settings[checked_setting(name)] = None
            return f"${name}"

        try:
            self.source = _text(self.path)
            self.sql = self._render(ref, var)
        except OSError as error:
            self.fail(1, str(error.strerror))
        except UserError as error:
            self.error, self.reads = error, {}

    def fail(self, line: int, cause: str) -> None:
        self.error, self.reads = self._mistake(line, cause), {}

    def line_with(self, text: str) -> int:
        return next((number for number, line in enumerate(self.source.split("\n"), 1) if text in line), 1)

    def _mistake(self, line: int, cause: str) -> UserError:
        return UserError(f"models/{self.file}, {tr('line', 'строка')} {line}: {cause}")

    def _render(self, ref: Callable[[str], str], var: Callable[[str], str]) -> str:
        try:
            return self.templates.render(self.file, ref=ref, var=var).rstrip()
        except Exception as error:  # an expression in a template may raise anything
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(self.path) and frame.lineno]
            raise self._mistake(lines[-1] if lines else 1, str(error)) from None

    def write(self, build: Build) -> None:
        if self.error:
            raise self.error
        select = self._one_statement(self._render(quote_name, lambda name: literal(build.setting(name))))
        if name := forbidden_call(select):
            cause = tr(f"a model only reads, and may not call {name}", f"модель только читает, и вызов {name} запрещён")
            raise self._mistake(self.line_with(name), cause)
        # DuckDB lets a WITH clause delete, insert or copy, but not inside a subquery. This begins on the file's first
        # line, so that DuckDB's line numbers are the file's.
        create = f"CREATE OR REPLACE TABLE {quote_name(self.name)} AS FROM ({select}\n)"
        limit = build.settings.model_timeout_s
        deadline = time.monotonic() + limit
        try:
            self._rehearse(build, select, create, deadline)
            with until(deadline, build.con):
                build.con.execute(create)
                self._require_publishable(build)
        except TimeoutError:
            cause = tr(
                f"it was stopped after {limit:g} s. Look for a recursion with no end or a join with no condition, or "
                "raise model_timeout_s in railrel.toml.",
                f"запрос остановлен через {limit:g} с. Проверьте, нет ли бесконечной рекурсии или соединения без "
                "условия, либо увеличьте model_timeout_s в railrel.toml.",
            )
            raise UserError(f"models/{self.file}: {cause}") from None
        except duckdb.Error as error:
            if is_damage(error) or isinstance(error, duckdb.InterruptException | duckdb.FatalException):
                raise
            raise self._sql_mistake(select, error) from None

    def _one_statement(self, sql: str) -> str:
        encoded = sql.encode()
        starts = [start for start, kind in duckdb.tokenize(sql) if kind != duckdb.token_type.comment]
        if not starts:
            raise self._mistake(1, tr("the file holds no query", "в файле нет запроса"))
        ends = [start for start in starts if encoded[start : start + 1] == b";"]
        if later := [start for start in starts if ends and start > ends[0] and start not in ends]:
            cause = tr("a file holds one SELECT", "в файле должен быть один запрос SELECT")
            raise self._mistake(self._source_line(sql, encoded[: later[0]].count(b"\n") + 1), cause)
        return encoded[: ends[0]].decode() if ends else sql

    def _rehearse(self, build: Build, select: str, create: str, deadline: float) -> None:
        """Plan it over empty copies of the tables that it declares, with no access to files. If it read anything
        else, it would not be built again when that changed."""
        memory = f"{build.settings.memory_limit_mb}MiB"
        with connect(enable_external_access="false", threads="1", memory_limit=memory) as con:
            if any(statement.type in _WRITING for statement in con.extract_statements(select)):
                raise self._writes()
            for name in self.reads:
                columns = shape(build.con, f"FROM {quote_name(name)}")
                con.execute(
                    f"CREATE TABLE {quote_name(name)} ({', '.join(f'{quote_name(c)} {t}' for c, t in columns)})"
                )
            with until(deadline, con):
                con.execute(f"{create} LIMIT 0")

    def _writes(self) -> UserError:
        found = re.search(r"(?im)^(?:(?!--).)*\b(delete|update|insert|merge|truncate|copy|drop|alter)\s", self.source)
        cause = tr(
            "a model only reads, and may not change a table or write a file",
            "модель только читает: изменять таблицы и записывать файлы она не может",
        )
        return self._mistake(self.source.count("\n", 0, found.start()) + 1 if found else 1, cause)

    def _require_publishable(self, build: Build) -> None:
        """Parquet refuses some values, such as a negative interval, and a failure there would stop the publication."""
        trial = build.project.state / f"{self.name}.trial"
        trial.parent.mkdir(exist_ok=True)
        [(row_count,)] = build.con.execute(f"SELECT count(*) FROM {quote_name(self.name)}").fetchall()
        try:
            write_parquet(build.con, self.table(), row_count, trial)
        finally:
            trial.unlink(missing_ok=True)

    def _sql_mistake(self, sql: str, error: duckdb.Error) -> UserError:
        message, _, excerpt = str(error).partition("\nLINE ")
        cause = " ".join(message.split())
        if "must be at the top level" in cause:
            return self._writes()
        if isinstance(error, duckdb.PermissionException):
            cause = tr(
                "a model reads tables through ref(), and no files", "модель читает таблицы через ref(), а не файлы"
            )
        elif table := re.search(r'Table with name "?(\w+)"? does not exist', cause):
            written = f"{{{{ ref('{table[1]}') }}}}"
            cause = tr(f"name a table as {written}", f"на таблицу нужно ссылаться как {written}")
        if number := re.match(r"\d+", excerpt):
            return self._mistake(self._source_line(sql, int(number[0])), cause)
        return self._mistake(len(self.source.rstrip().split("\n")) if "end of input" in cause else 1, cause)

    def _source_line(self, sql: str, number: int) -> int:
        """Jinja's tags add and remove lines, so this is the line of the file that is most like that of the SQL."""
        rendered, lines = sql.split("\n"), self.source.split("\n")
        if number > len(rendered) or not re.search(r"{[%#]", self.source):
            return number

        def likeness(index: int) -> tuple[float, int]:
            return difflib.SequenceMatcher(None, lines[index], rendered[number - 1]).ratio(), -abs(index + 1 - number)

        return max(range(len(lines)), key=likeness) + 1

    def table(self) -> Table:
        place = f"models/{Path(self.file).with_name(self.name).as_posix()}."
        return Table(
            name=self.name,
            stage=STAGE,
            description=leading_comment(self.source),
            write=self.write,
            code=self.path,
            reads=tuple(self.reads),
            settings=tuple(self.settings),
            places=lambda settings: () if self.error and not self.source else (place,),
            volatile=bool(self.error or is_volatile(self.sql)),
            optional=True,
            sql=self.sql or self.source,
        )


def _refusal(file: str, taken: Collection[str], models: dict[str, _Model]) -> str:
    """Why this file cannot become a table, if it cannot."""
    name = Path(file).stem.lower()
    if Path(file).suffix.lower() != ".sql":
        return tr("only files that end in .sql are read", "читаются только файлы с расширением .sql")
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        return tr(
            "name the file with Latin letters, digits and _, beginning with a letter",
            "имя файла должно состоять из латинских букв, цифр и _ и начинаться с буквы",
        )
    if name in models:
        other = models[name].file
        return tr(f"models/{other} has the same name; rename one", f"так же называется models/{other}; переименуйте")
    if name in taken or keyword.iskeyword(name):
        return tr(
            f"{name} is a name of railrel's own; rename the file",
            f"имя {name} занято в самой программе; переименуйте файл",
        )
    return ""


def _break_cycles(models: dict[str, _Model]) -> None:
    while True:
        try:
            graphlib.TopologicalSorter({name: model.reads for name, model in models.items()}).prepare()
            return
        except graphlib.CycleError as error:
            cycle: list[str] = error.args[1]
        cause = tr("a cycle of refs: ", "цикл ссылок ref: ") + " -> ".join(cycle)
        for read, name in itertools.pairwise(cycle):
            models[name].fail(models[name].line_with(read), cause)


def load_user_models(project: Project, graph: Graph) -> tuple[list[Table], list[str]]:
    """The tables, and a warning for each file that cannot become one. Folders named like `_macros` hold macros."""
    try:
        files = files_under(project.models)
    except UserError as error:
        return [], [str(error)]

    def source(file: str) -> tuple[str, str, None] | None:
        return (_text(files[file]), str(files[file]), None) if file in files else None

    sources = [name for source in all_sources() for name in (source, f"pull_{source}")]
    taken = {*graph.tables, *sources, "publication", *_TAKEN_BY_DAGSTER}
    models: dict[str, _Model] = {}
    problems = []
    for file, path in files.items():
        if file.lower().endswith(".md") or any(folder.startswith("_") for folder in file.split("/")[:-1]):
            continue
        if cause := _refusal(file, taken, models):
            problems.append(f"models/{file}, {tr('line', 'строка')} 1: {cause}.")
        else:
            templates = Templates(loader=jinja2.FunctionLoader(source), undefined=jinja2.StrictUndefined)
            models[path.stem.lower()] = _Model(path.stem.lower(), file, path, templates)
    for model in models.values():
        model.load([*graph.tables, *models])
    _break_cycles(models)
    return [model.table() for model in models.values()], problems
