"""What a pull tells its user about the rows that the database no longer has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from railrel_pipeline.core.messages import tr
from railrel_pipeline.pulling.fates import Fate, Fates


@dataclass
class Account:
    source: str
    say: Callable[[str], None]
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.say(f"{self.source}: {text}")

    def warn(self, text: str) -> None:
        """`status` repeats it until the next pull."""
        self.warnings.append(f"{self.source}: {text}")
        self.say(tr(f"Warning: {self.warnings[-1]}", f"Внимание: {self.warnings[-1]}"))

    def tell_kept(self, fates: Fates, new_query: bool) -> None:
        if purged := fates.count(Fate.PURGED):
            day = fates.purged_before and fates.purged_before.date()
            which = tr(f", from before {day}", f" до {day}") if day else ""
            (self.warn if fates.newly(Fate.PURGED) else self.note)(
                tr(
                    f"rows that the database no longer has{which}: {purged}. They are taken for its purged past, so "
                    "they stay in the inbox and still count. If one was deleted as a mistake, exclude it by a "
                    "correction.",
                    f"строк{which}, которых больше нет в базе данных: {purged}. Похоже, она очищает старые записи, "
                    "поэтому строки остаются в inbox и учитываются. Если запись удалили как ошибочную, исключите её "
                    "поправкой.",
                )
            )
        if new_query and (newly := fates.newly(Fate.PURGED)):
            self.warn(
                tr(
                    f"the query has changed, and of the kept rows the earlier one still gave {newly}. If the new one "
                    "leaves them out on purpose, run `railrel pull --full`.",
                    f"запрос изменён, а прежний ещё выдавал часть оставленных строк: {newly}. Если новый исключает их "
                    "намеренно, выполните `railrel pull --full`.",
                )
            )
        if doubtful := fates.count(Fate.DOUBTFUL):
            self.warn(
                tr(
                    f"rows that the database no longer has, and that may have been either purged or deleted: "
                    f"{doubtful}. They stay in the inbox and still count. If they should not, `railrel pull --full` "
                    f"moves all the rows that the database lacks to removed/{self.source}.",
                    f"строк, которых больше нет в базе данных, и неясно, очистка это или удаление записей: {doubtful}. "
                    "Они остаются в inbox и учитываются. Если учитывать их не нужно, `railrel pull --full` перенесёт "
                    f"в removed/{self.source} все строки, которых нет в базе.",
                )
            )

    def tell_removed(self, counts: Mapping[str, int]) -> None:
        folder = f"removed/{self.source}"
        if deleted := counts.get("deleted"):
            self.warn(
                tr(
                    f"rows deleted in the database: {deleted}. They no longer count, and are kept in {folder}.",
                    f"строк удалено в базе данных: {deleted}. Они больше не учитываются и сохранены в {folder}.",
                )
            )
        if unselected := counts.get("unselected"):
            self.warn(
                tr(
                    f"rows that the new query does not give: {unselected}. They no longer count, and are kept in "
                    f"{folder}.",
                    f"строк, которых новый запрос не выдаёт: {unselected}. Они больше не учитываются и сохранены в "
                    f"{folder}.",
                )
            )
        if past := counts.get("purged", 0) + counts.get("doubtful", 0):
            self.warn(
                tr(
                    f"rows that the database no longer has, and that --full has moved to {folder}: {past}. To count "
                    f"them again, copy the new files *_purged and *_doubtful from there to inbox/{self.source}.",
                    f"строк, которых больше нет в базе данных и которые --full перенёс в {folder}: {past}. Чтобы снова "
                    f"учитывать их, скопируйте оттуда новые файлы *_purged и *_doubtful в inbox/{self.source}.",
                )
            )

    def tell_damaged(self, name: str) -> None:
        self.warn(
            tr(
                f"{name} was damaged, and has been moved to removed/{self.source}. Its rows are back only if the "
                "database still has them; otherwise restore it from a backup under another name.",
                f"файл {name} повреждён и перенесён в removed/{self.source}. Его строки вернулись, только если они "
                "ещё есть в базе данных; иначе восстановите его из резервной копии под другим именем.",
            )
        )

    def tell_unreadable(self, name: str) -> None:
        self.warn(
            tr(
                f"{name} lacked columns that a run needs, and has been moved to removed/{self.source}.",
                f"в файле {name} не было нужных для расчёта столбцов; он перенесён в removed/{self.source}.",
            )
        )

    def tell_repair(self, edited: int, shifted: int) -> None:
        self.warn(
            tr(
                f"railrel 0.2 stored times shifted by the server's zone. Rows replaced from the database: {edited}; "
                f"purged rows mended: {shifted}. The earlier rows are kept in removed/{self.source}.",
                f"railrel 0.2 сохранял время со сдвигом на пояс сервера. Строк заменено из базы данных: {edited}; "
                f"исправлено строк, которых в ней уже нет: {shifted}. Прежние сохранены в removed/{self.source}.",
            )
        )

    def tell_unrepaired(self, name: str, rows: int) -> None:
        self.warn(
            tr(
                f"the times in {name} may be shifted by the server's zone, as railrel 0.2 stored them, and the "
                f"database no longer has these rows: {rows}. The page Upgrading of the manual says how to mend them.",
                f"время в {name} может быть сдвинуто на пояс сервера, как его сохранял railrel 0.2, а в базе данных "
                f"этих строк уже нет: {rows}. Как их исправить, сказано на странице Upgrading в документации.",
            )
        )
