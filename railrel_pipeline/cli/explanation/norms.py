"""The derivation of one object's norms, with the numbers filled in. It prints stored values and computes none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from railrel_pipeline.cli.explanation.text import figures
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.text_table import text_table
from railrel_pipeline.publishing.published import Row

LAWS = {
    "exponential": ("exponential", "экспоненциальный"),
    "normal": ("normal, truncated at 0", "нормальный, усечённый в 0"),
    "uniform": ("uniform", "равномерный"),
    "exponential_nonzero": ("exponential on the non-zero values", "экспоненциальный по ненулевым значениям"),
}


@dataclass(frozen=True)
class Derivation:
    values: Row
    """The object's rows of `norms` and `derivation`, together."""
    fits: Sequence[Row]
    settings: Mapping[str, Any]

    def say(self, en: str, ru: str = "", **more: object) -> str:
        return "  " + tr(en, ru or en).format_map(figures({**self.settings, **self.values, **more}))

    def lines(self) -> Iterator[str]:
        steps = {
            tr("Group and observation (§2.6)", "Группа и наблюдение (§2.6)"): self._observed(),
            tr("По: train-hours lost (§3.2)", "По: потери поездо-часов (§3.2)"): self._losses(),
            tr("Tв12: repair time of failures 1–2", "Tв12: время устранения отказов 1–2 кат."): self._repair("12"),
            tr("λ12 and Kг12 (§3.3)", "λ12 и Kг12 (§3.3)"): self._rate12(),
            tr("Tв: repair time of all failures", "Tв: время до восстановления"): self._repair(""),
            tr("λи: rate of incidents (§3.4)", "λи: интенсивность инцидентов (§3.4)"): self._incidents(),
        }
        for number, (title, lines) in enumerate(steps.items(), 1):
            yield from ("", f"{number}. {title}", *lines)

    def _observed(self) -> Iterator[str]:
        v = self.values
        basis = {
            "group": tr("its own objects", "её собственные объекты"),
            "class": tr(
                "its whole class, as it has under 10 objects or no losses",
                "весь класс: в группе меньше 10 объектов или нет потерь",
            ),
            "all": tr(
                "all objects, as its class has under 10 or no losses",
                "все объекты: в классе их меньше 10 или нет потерь",
            ),
        }[v["basis"]]
        yield self.say(
            "Line class {line_class}, group {line_group}. The group's basis is {whose}: m = {basis_objects}.",
            "Класс линии {line_class}, группа {line_group}. База группы — {whose}; m = {basis_objects}.",
            whose=basis,
        )
        if v["origin"] == "none":
            yield self.say(
                "Not observed in {first_year}–{last_year}, so normed from its group alone.",
                "В {first_year}–{last_year} гг. не наблюдался, нормы выведены только по группе.",
            )
            return
        yield self.say(
            "Observed for {exposure_h} h in {first_year}–{last_year} ({whence}): failures 1–2: {failures12}, all "
            "failures: {failures}, pre-failures: {prefailures}, deviations: {deviations}, train-hours: {loss_h}.",
            "Наблюдался {exposure_h} ч в {first_year}–{last_year} гг. ({whence}): отказов 1–2 кат.: {failures12}, всех "
            "отказов: {failures}, предотказов: {prefailures}, отступлений: {deviations}, поездо-часов: {loss_h}.",
            whence=tr("summary table", "сводная таблица") if v["origin"] == "summary" else tr("events", "события"),
        )

    def _losses(self) -> Iterator[str]:
        v, chosen = self.values, next(fit for fit in self.fits if fit["chosen"])
        yield self.say(
            "Fit of the loss per failure over the basis (3.11):", "Подбор закона потерь на отказ по базе (3.11):"
        )
        if v["set_aside"]:
            yield self.say(
                "Objects set aside, above Q3 + 3·IQR = {fence_h}: {set_aside}.",
                "Исключено объектов выше Q3 + 3·IQR = {fence_h}: {set_aside}.",
            )
        headings = tr("law;objects;mean;σ;χ²;dof;critical χ²;test", "закон;объектов;среднее;σ;χ²;ст. св.;крит. χ²;итог")
        names = ("fitted_objects", "grouped_mean_h", "grouped_sigma_h", "chi2", "dof", "chi2_critical")
        rows = [(tr(*LAWS[fit["law"]]), *map(figures(fit).get, names), _outcome(fit)) for fit in self.fits]
        yield from text_table(headings.split(";"), rows, indent="    ")
        if not chosen["accepted"]:
            yield self.say("No law is accepted, so the first is used.", "Ни один закон не принят, взят первый.")
        formula = {
            "normal": "П′ = {grouped_mean_h} + 0.25 · {grouped_sigma_h} = {loss_by_law_h} (3.16)",
            "uniform": "П′ = {loss_by_law_h}, " + tr("the law's 70% point", "70%-ная точка закона"),
        }.get(chosen["law"], "П′ = 1.25 · {grouped_mean_h} = {loss_by_law_h} (3.15)")
        yield self.say(formula, **chosen)
        if v["raised"]:
            yield self.say(
                "Raised to П′ = {loss_per_failure_h}, which 70% of the basis do not exceed (3.14).",
                "Повышено до П′ = {loss_per_failure_h}: этого значения не превышают 70% базы (3.14).",
            )
        else:
            yield self.say(
                "70% of the basis do not exceed {loss_at_70_h}, so П′ stands (3.14).",
                "70% базы не превышают {loss_at_70_h}, поэтому П′ не меняется (3.14).",
            )
        yield self.say(
            "f′ = {failures12_per_year}: the 70% Poisson quantile at a mean of {mean_failures12} a year, at least 1.",
            "f′ = {failures12_per_year}: 70%-ный квантиль Пуассона при среднем {mean_failures12} в год, не менее 1.",
        )
        if v["poisson_dof"] and not v["poisson_accepted"]:
            yield self.say(
                "The test rejects the Poisson law: χ² = {poisson_chi2}, dof = {poisson_dof}.",
                "Закон Пуассона критерием отвергнут: χ² = {poisson_chi2}, ст. св. = {poisson_dof}.",
            )
        product = "По = П′·f′ = {loss_per_failure_h} · {failures12_per_year} = {loss_per_year_h} "
        yield self.say(product + "train-h a year (3.1)", product + "поездо-ч в год (3.1)")

    def _repair(self, of: str) -> Iterator[str]:
        v = self.values
        mean, unheld, tn = v[f"band_mean{of}_h"], v[f"unheld_shortest{of}_h"], v[f"shortest{of}_h"]
        own = {"name": f"Tв{of}", "tk": v["regulation_repair_h"], "norm": v[f"repair{of}_h"], "h": tr("h", "ч")}
        if self.settings["repair_norm"] == "attainable":
            yield from self._attainable(of, own)
            return
        if self.settings["repair_norm"] == "regulation" or mean is None:
            why = (
                tr("no failure has a duration", "нет отказов с длительностью")
                if mean is None
                else 'repair_norm = "regulation"'
            )
            yield self.say("{name} = tk = {norm} {h}: {why}", why=why, **own)
            return
        own |= {"mean": mean, "unheld": unheld, "tn": tn}
        whose = tr("over all objects, as the band has no failure", "по всем объектам: в диапазоне нет отказов")
        yield self.say(
            "tk = {tk} h, band {band} of table 3.2. Mean duration {whose}: M = {mean} h.",
            "tk = {tk} ч, диапазон {band} таблицы 3.2. Средняя длительность {whose}: M = {mean} ч.",
            whose=whose if v[f"band_empty{of}"] else tr("in the band", "в диапазоне"),
            **own,
        )
        held = tr(", held within [0, tk] at {tn}", ", ограничено отрезком [0, tk]: {tn}") if tn != unheld else ""
        yield self.say("tn = (3·M − 1.25·tk)/1.75 = (3 · {mean} − 1.25 · {tk})/1.75 = {unheld} (3.26)" + held, **own)
        yield self.say("{name} = (tk + 3·tn)/4 = ({tk} + 3 · {tn})/4 = {norm} {h} (3.22)", **own)

    def _attainable(self, of: str, own: Mapping[str, object]) -> Iterator[str]:
        v = self.values
        if v[f"peer_mean{of}_h"] is None:
            yield self.say(
                "{name} = tk = {norm} h: no repair is known, so no attainable time can be found.",
                "{name} = tk = {norm} ч: устранённых отказов нет, и достижимое время найти нельзя.",
                **own,
            )
            return
        band = tr(f"band {v['band']} of table 3.2", f"диапазон {v['band']} таблицы 3.2")
        yield self.say(
            'repair_norm = "attainable". Peers: {peers}. Their repairs: {repairs}, with a weighted mean of {mean} h; '
            "a repair's weight halves with each year of its age.",
            'repair_norm = "attainable". Сходные объекты: {peers}. Их устранённых отказов: {repairs}, взвешенное '
            "среднее {mean} ч; за каждый год давности вес отказа убывает вдвое.",
            peers=band if v[f"peers{of}"] == "band" else tr("all objects", "все объекты"),
            repairs=v[f"peer_repairs{of}"],
            mean=v[f"peer_mean{of}_h"],
        )
        yield self.say(
            "The object can expect {expected} repairs a year. In 7 of 10 years that have any, their mean is within "
            "{name} = {norm} h.",
            "Ожидаемое число устранений за год: {expected}. В 7 из 10 лет, в которые они есть, их среднее не больше "
            "{name} = {norm} ч.",
            expected=v[f"expected_repairs{of}"],
            **own,
        )

    def _uptime(self, of: str) -> str:
        if self.values[f"repairs_fill_year{of}"]:
            return self.say(
                "Uptime = 8760 h, as its repairs would fill the year", "Наработка = 8760 ч: ремонты заняли бы весь год"
            )
        formula = f" = 8760 − {{own_failures{of}_per_year}} · {{repair{of}_h}} = {{uptime{of}_h}} "
        return self.say(f"Uptime{formula}h", f"Наработка{formula}ч")

    def _rate12(self) -> Iterator[str]:
        v = self.values
        yield self.say(
            "Queue (3.32)–(3.40): N = {trains_per_day} trains a day, Tn = {occupancy_h} h, k1 = {k1}, "
            'loss_formula = "{loss_formula}".',
            "Модель очереди (3.32)–(3.40): N = {trains_per_day} поездов в сутки, Tn = {occupancy_h} ч, k1 = {k1}, "
            'loss_formula = "{loss_formula}".',
        )
        if v["no_root"]:
            yield self.say(
                "The model gives no rate (no trains, ρn ≥ 1 or no losses): allowed = f′ = {failures12_allowed} a year.",
                "Модель не даёт интенсивности (нет поездов, ρn ≥ 1 или нет потерь): "
                "допуск = f′ = {failures12_allowed} в год.",
            )
            yield self._uptime("12")
        else:
            yield self.say(
                "λ′ = {model_rate} 1/h: at this rate the model loses По = {loss_per_year_h} a year.",
                "λ′ = {model_rate} 1/ч: при ней модель теряет По = {loss_per_year_h} в год.",
            )
            k12 = " / Σ λ′ = {basis_observed_rate} / {basis_model_rate} = {k12} (3.50)"
            yield self.say("k12 = Σ observed λ12" + k12, "k12 = Σ наблюдавшихся λ12" + k12)
            yield self._uptime("12")
            product = "{model_rate} · {k12} · {uptime12_h} = {failures12_unrounded}"
            yield self.say("λ′·k12·uptime = " + product, "λ′·k12·наработка = " + product)
            yield self.say(
                "Rounded up, at least 1 (3.51); the cap, the basis's highest yearly count, is {failures12_cap} and "
                "{effect}: allowed = {failures12_allowed} a year.",
                "Округляется вверх, не менее 1 (3.51); предел — наибольшее годовое число в базе — равен "
                "{failures12_cap} и {effect}: допуск = {failures12_allowed} в год.",
                effect=tr("lowers it", "снижает результат")
                if v["capped"]
                else tr("changes nothing", "ничего не меняет"),
            )
        yield self.say("λ12 = {failures12_allowed} / {uptime12_h} = {lambda12} " + tr("1/h", "1/ч"))
        yield self.say("Kг12 = 1/(1 + λ12·Tв12) = 1/(1 + {lambda12} · {repair12_h}) = {availability12} (3.52)")

    def _incidents(self) -> Iterator[str]:
        v = self.values
        yield self.say(
            "Yearly sums over the basis: failures 1–2: {basis_failures12}, all failures: {basis_failures}, deviations: "
            "{basis_deviations}, pre-failures: {basis_prefailures}; objects with СТДМ: {basis_with_stdm}.",
            "Суммы по базе за год: отказов 1–2 кат.: {basis_failures12}, всех отказов: {basis_failures}, отступлений: "
            "{basis_deviations}, предотказов: {basis_prefailures}; объектов с СТДМ: {basis_with_stdm}.",
        )
        with_stdm = v["has_stdm"] and v["basis_with_stdm"]
        shared = " + {basis_prefailures} · {basis_objects}/{basis_with_stdm}" if with_stdm else ""
        incidents = "({basis_failures} + {basis_deviations}" + shared + ")"
        if v["kp"] is None:
            mean = incidents + " / {basis_objects} = {incidents_unrounded}"
            yield self.say(
                "With no failure 1–2 there is no kp, and the basis's mean is taken: " + mean,
                "Без отказов 1–2 кат. нет kp, и берётся среднее по базе: " + mean,
            )
            yield self._uptime("")
        else:
            kind = tr("with СТДМ", "с СТДМ") if v["has_stdm"] else tr("without СТДМ", "без СТДМ")
            yield self.say(f"kp {kind} = {incidents}" + " / {basis_failures12} = {kp} (3.55)")
            yield self._uptime("")
            product = "{kp} · {lambda12} · {uptime_h} = {incidents_unrounded}"
            yield self.say("kp·λ12·uptime = " + product, "kp·λ12·наработка = " + product)
        yield self.say(
            "Rounded up, at least 1: allowed = {incidents_allowed} a year.",
            "Округляется вверх, не менее 1: допуск = {incidents_allowed} в год.",
        )
        yield self.say("λи = {incidents_allowed} / {uptime_h} = {lambda_incidents} " + tr("1/h", "1/ч") + " (3.56)")


def _outcome(fit: Row) -> str:
    test = tr("accepted", "принят") if fit["accepted"] else tr("rejected", "отвергнут")
    outcome = test if fit["dof"] else tr("untested", "не проверен")
    return tr(f"{outcome}; used", f"{outcome}; выбран") if fit["chosen"] else outcome
