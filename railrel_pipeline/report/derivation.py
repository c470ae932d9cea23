"""The steps by which an object's norms were derived, as the card and `explain` both print them.

A step is a sentence with the columns of `computed_norms` and `norm_derivations` in braces, and an SQL condition on
those columns under which it is said. It shows stored values and computes none.
"""

from dataclasses import dataclass
from string import Formatter

from railrel_pipeline.report.parts import Words
from railrel_pipeline.report.words import LAWS

_WITH_LOSSES = "loss_per_year_h > 0"
"""The basis of a group widens until it has train-hours, so the norm is 0 only where none are recorded."""


@dataclass(frozen=True)
class Step:
    en: str
    ru: str
    when: str = "true"


@dataclass(frozen=True)
class Part:
    title: Words
    steps: list[Step]


def _formula(text: str, when: str = "true") -> Step:
    return Step(text, text, when)


def _under(condition: str, *steps: Step) -> list[Step]:
    return [Step(step.en, step.ru, f"({condition}) AND ({step.when})") for step in steps]


def _observation() -> list[Step]:
    bases = {
        "group": ("its own objects", "её собственные объекты"),
        "class": (
            "its whole class, as it has under 10 objects or no losses",
            "весь класс: в группе меньше 10 объектов или нет потерь",
        ),
        "all": (
            "all objects, as its class has under 10 or no losses",
            "все объекты: в классе их меньше 10 или нет потерь",
        ),
    }
    origins = {"summary": ("summary table", "сводная таблица"), "events": ("events", "события")}
    return [
        *(
            Step(
                "Line class {line_class}, group {line_group}. The group's basis is " + en + ": m = {basis_objects}.",
                "Класс линии {line_class}, группа {line_group}. База группы — " + ru + "; m = {basis_objects}.",
                f"basis = '{basis}'",
            )
            for basis, (en, ru) in bases.items()
        ),
        Step(
            "Not observed in {first_year}–{last_year}, so normed from its group alone.",
            "В {first_year}–{last_year} гг. не наблюдался, нормы выведены только по группе.",
            "origin = 'none'",
        ),
        *(
            Step(
                "Observed for {exposure_h} h in {first_year}–{last_year} (" + en + "): failures 1–2: {failures12}, all "
                "failures: {failures}, pre-failures: {prefailures}, deviations: {deviations}.",
                "Наблюдался {exposure_h} ч в {first_year}–{last_year} гг. (" + ru + "): отказов 1–2 кат.: {failures12}"
                ", всех отказов: {failures}, предотказов: {prefailures}, отступлений: {deviations}.",
                f"origin = '{origin}'",
            )
            for origin, (en, ru) in origins.items()
        ),
        Step("Train-hours lost: {loss_h}.", "Потеряно поездо-часов: {loss_h}.", f"origin <> 'none' AND {_WITH_LOSSES}"),
    ]


def _loss_per_failure() -> list[Step]:
    return [
        Step(
            "Objects set aside, above Q3 + 3·IQR = {fence_h}: {set_aside}.",
            "Исключено объектов выше Q3 + 3·IQR = {fence_h}: {set_aside}.",
            "set_aside > 0",
        ),
        *(
            Step(
                f"The law of the loss per failure over the basis: {en} (3.11).",
                f"Закон потерь на один отказ по базе: {ru} (3.11).",
                f"law = '{law}'",
            )
            for law, (en, ru) in LAWS.items()
        ),
        Step("No law is accepted, so the first is used.", "Ни один закон не принят, взят первый.", "NOT accepted"),
        _formula("П′ = {grouped_mean_h} + 0.25 · {grouped_sigma_h} = {loss_by_law_h} (3.16)", "law = 'normal'"),
        Step(
            "П′ = {loss_by_law_h}, the law's 70% point", "П′ = {loss_by_law_h}, 70%-ная точка закона", "law = 'uniform'"
        ),
        _formula("П′ = 1.25 · {grouped_mean_h} = {loss_by_law_h} (3.15)", "law NOT IN ('normal', 'uniform')"),
        Step(
            "Raised to П′ = {loss_per_failure_h}, which 70% of the basis do not exceed (3.14).",
            "Повышено до П′ = {loss_per_failure_h}: этого значения не превышают 70% базы (3.14).",
            "raised",
        ),
        Step(
            "70% of the basis do not exceed {loss_at_70_h}, so П′ stands (3.14).",
            "70% базы не превышают {loss_at_70_h}, поэтому П′ не меняется (3.14).",
            "NOT raised",
        ),
    ]


def _losses() -> list[Step]:
    product = "По = П′·f′ = {loss_per_failure_h} · {failures12_per_year} = {loss_per_year_h} "
    return [
        *_under(_WITH_LOSSES, *_loss_per_failure()),
        Step(
            "No train-hours are recorded in these years, so no norm of them can be derived.",
            "За эти годы потери поездо-часов не учтены, поэтому их норму вывести нельзя.",
            f"NOT {_WITH_LOSSES}",
        ),
        Step(
            "f′ = {failures12_per_year}: the 70% Poisson quantile at a mean of {mean_failures12} a year, at least 1.",
            "f′ = {failures12_per_year}: 70%-ный квантиль Пуассона при среднем {mean_failures12} в год, не менее 1.",
        ),
        Step(
            "The test rejects the Poisson law: χ² = {poisson_chi2}, dof = {poisson_dof}.",
            "Закон Пуассона критерием отвергнут: χ² = {poisson_chi2}, ст. св. = {poisson_dof}.",
            "poisson_dof > 0 AND NOT poisson_accepted",
        ),
        Step(product + "train-h a year (3.1)", product + "поездо-ч в год (3.1)", _WITH_LOSSES),
    ]


def _for_failures(of: str, steps: list[Step]) -> list[Step]:
    """`#` in a symbol or a column's name stands for `of`: "12" for failures 1–2, and nothing for all failures."""
    return [Step(step.en.replace("#", of), step.ru.replace("#", of), step.when.replace("#", of)) for step in steps]


def _triangular_repair() -> list[Step]:
    shortest = (
        "tn = (3·M − 1.25·tk)/1.75 = (3 · {band_mean#_h} − 1.25 · {regulation_repair_h})/1.75 = {unheld_shortest#_h} "
        "(3.26)"
    )
    norm = "Tв# = (tk + 3·tn)/4 = ({regulation_repair_h} + 3 · {shortest#_h})/4 = {repair#_h} "
    band_en = "tk = {regulation_repair_h} h, band {band} of table 3.2. Mean duration "
    band_ru = "tk = {regulation_repair_h} ч, диапазон {band} таблицы 3.2. Средняя длительность "
    return [
        Step(
            "Tв# = tk = {repair#_h} h: no failure has a duration.",
            "Tв# = tk = {repair#_h} ч: нет отказов с длительностью.",
            "band_mean#_h IS NULL",
        ),
        *_under(
            "band_mean#_h IS NOT NULL",
            Step(
                band_en + "in the band: M = {band_mean#_h} h.",
                band_ru + "в диапазоне: M = {band_mean#_h} ч.",
                "NOT band_empty#",
            ),
            Step(
                band_en + "over all objects, as the band has no failure: M = {band_mean#_h} h.",
                band_ru + "по всем объектам, так как в диапазоне нет отказов: M = {band_mean#_h} ч.",
                "band_empty#",
            ),
            _formula(shortest, "shortest#_h = unheld_shortest#_h"),
            Step(
                shortest + ", held within [0, tk] at {shortest#_h}",
                shortest + ", ограничено отрезком [0; tk]: {shortest#_h}",
                "shortest#_h <> unheld_shortest#_h",
            ),
            Step(norm + "h (3.22)", norm + "ч (3.22)"),
        ),
    ]


def _attainable_repair() -> list[Step]:
    peers = {
        "band": ("band {band} of table 3.2", "диапазон {band} таблицы 3.2"),
        "all": ("all objects", "все объекты"),
    }
    return [
        Step(
            "Tв# = tk = {repair#_h} h: no repair is known, so no attainable time can be found.",
            "Tв# = tk = {repair#_h} ч: устранённых отказов нет, и достижимое время найти нельзя.",
            "peer_mean#_h IS NULL",
        ),
        *_under(
            "peer_mean#_h IS NOT NULL",
            *(
                Step(
                    'repair_norm = "attainable". Peers: ' + en + ". Their repairs: {peer_repairs#}, with a weighted "
                    "mean of {peer_mean#_h} h; a repair's weight halves with each year of its age.",
                    'repair_norm = "attainable". Сходные объекты: ' + ru + ". Их устранённых отказов: {peer_repairs#}, "
                    "взвешенное среднее {peer_mean#_h} ч; за каждый год давности вес отказа убывает вдвое.",
                    f"peers# = '{whose}'",
                )
                for whose, (en, ru) in peers.items()
            ),
            Step(
                "The object can expect {expected_repairs#} repairs a year. In 7 of 10 years that have any, their mean "
                "is within Tв# = {repair#_h} h.",
                "Ожидаемое число устранений за год: {expected_repairs#}. В 7 из 10 лет, в которые они есть, их среднее "
                "не больше Tв# = {repair#_h} ч.",
            ),
        ),
    ]


def _repair(of: str) -> list[Step]:
    regulation = Step(
        'Tв# = tk = {repair#_h} h: repair_norm = "regulation" takes the regulation time as the norm.',
        'Tв# = tk = {repair#_h} ч: при repair_norm = "regulation" нормой служит регламентное время.',
        "repair_norm = 'regulation'",
    )
    triangular = _under("repair_norm = 'triangular'", *_triangular_repair())
    return _for_failures(of, [regulation, *triangular, *_under("repair_norm = 'attainable'", *_attainable_repair())])


def _uptime(of: str) -> list[Step]:
    formula = " = 8760 − {own_failures#_per_year} · {repair#_h} = {uptime#_h} "
    steps = [
        Step(
            "Uptime = 8760 h, as its repairs would fill the year",
            "Наработка = 8760 ч: ремонты заняли бы весь год",
            "repairs_fill_year#",
        ),
        Step(
            f"Uptime{formula}h: a year less the repairs of its usual failures",
            f"Наработка{formula}ч: год за вычетом устранения обычного для объекта числа отказов",
            "NOT repairs_fill_year#",
        ),
    ]
    return _for_failures(of, steps)


def _rate12() -> list[Step]:
    k12 = " / Σ λ′ = {basis_observed_rate} / {basis_model_rate} = {k12} (3.50)"
    product = "{model_rate} · {k12} · {uptime12_h} = {failures12_unrounded}"
    effects = {"capped": ("lowers it", "снижает результат"), "NOT capped": ("changes nothing", "ничего не меняет")}
    rate = "λ12 = {failures12_allowed} / {uptime12_h} = {lambda12} "
    return [
        Step(
            "Queue (3.32)–(3.40): N = {trains_per_day} trains a day, Tn = {occupancy_h} h, k1 = {k1}, "
            'loss_formula = "{loss_formula}".',
            "Модель очереди (3.32)–(3.40): N = {trains_per_day} поездов в сутки, Tn = {occupancy_h} ч, k1 = {k1}, "
            'loss_formula = "{loss_formula}".',
        ),
        Step(
            "The model gives no rate (no trains, ρn ≥ 1 or no losses): allowed = f′ = {failures12_allowed} a year.",
            "Модель не даёт интенсивности (нет поездов, ρn ≥ 1 или нет потерь): "
            "допуск = f′ = {failures12_allowed} в год.",
            "no_root",
        ),
        *_under(
            "NOT no_root",
            Step(
                "λ′ = {model_rate} 1/h: at this rate the model loses По = {loss_per_year_h} a year.",
                "λ′ = {model_rate} 1/ч: при ней модель теряет По = {loss_per_year_h} в год.",
            ),
            Step(
                "k12 = Σ observed λ12" + k12 + ": it scales the model's rates to those of the basis",
                "k12 = Σ наблюдавшихся λ12" + k12 + ": приводит интенсивности модели к наблюдавшимся в базе",
            ),
        ),
        *_uptime("12"),
        *_under(
            "NOT no_root",
            Step("λ′·k12·uptime = " + product, "λ′·k12·наработка = " + product),
            *(
                Step(
                    "Rounded up, at least 1 (3.51); the cap, the basis's highest yearly count, is {failures12_cap} and "
                    + (en + ": allowed = {failures12_allowed} a year."),
                    "Округляется вверх, не менее 1 (3.51); предел — наибольшее годовое число в базе — равен "
                    + ("{failures12_cap} и " + ru + ": допуск = {failures12_allowed} в год."),
                    condition,
                )
                for condition, (en, ru) in effects.items()
            ),
        ),
        Step(rate + "1/h", rate + "1/ч"),
    ]


def _incidents_of_basis(incidents: str) -> list[Step]:
    """`incidents` is the sum that gives the basis's incidents in a year."""
    mean = incidents + " / {basis_objects} = {incidents_unrounded}"
    kp = " = " + incidents + " / {basis_failures12} = {kp} (3.55)"
    return [
        Step(
            "With no failure 1–2 there is no kp, and the basis's mean is taken: " + mean,
            "Без отказов 1–2 кат. нет kp, и берётся среднее по базе: " + mean,
            "kp IS NULL",
        ),
        Step("kp with СТДМ" + kp, "kp с СТДМ" + kp, "kp IS NOT NULL AND has_stdm"),
        Step("kp without СТДМ" + kp, "kp без СТДМ" + kp, "kp IS NOT NULL AND NOT has_stdm"),
    ]


def _incidents() -> list[Step]:
    watched = "has_stdm AND basis_with_stdm > 0"
    prefailures = "{basis_prefailures} · {basis_objects}/{basis_with_stdm}"
    product = "{kp} · {lambda12} · {uptime_h} = {incidents_unrounded}"
    rate = "λи = {incidents_allowed} / {uptime_h} = {lambda_incidents} "
    return [
        Step(
            "Yearly sums over the basis: failures 1–2: {basis_failures12}, all failures: {basis_failures}, deviations: "
            "{basis_deviations}, pre-failures: {basis_prefailures}; objects with СТДМ: {basis_with_stdm}.",
            "Суммы по базе за год: отказов 1–2 кат.: {basis_failures12}, всех отказов: {basis_failures}, отступлений: "
            "{basis_deviations}, предотказов: {basis_prefailures}; объектов с СТДМ: {basis_with_stdm}.",
        ),
        *_under(watched, *_incidents_of_basis("({basis_failures} + {basis_deviations} + " + prefailures + ")")),
        *_under(f"NOT ({watched})", *_incidents_of_basis("({basis_failures} + {basis_deviations})")),
        *_uptime(""),
        Step("kp·λ12·uptime = " + product, "kp·λ12·наработка = " + product, "kp IS NOT NULL"),
        Step(
            "Rounded up, at least 1: allowed = {incidents_allowed} a year.",
            "Округляется вверх, не менее 1: допуск = {incidents_allowed} в год.",
        ),
        Step(rate + "1/h (3.56)", rate + "1/ч (3.56)"),
    ]


PARTS = {
    "observation": Part(("Group and observation (§2.6)", "Группа и наблюдение (§2.6)"), _observation()),
    "loss_h": Part(("По: train-hours lost (§3.2)", "По: потери поездо-часов (§3.2)"), _losses()),
    "repair12_h": Part(("Tв12: repair time of failures 1–2", "Tв12: время устранения отказов 1–2 кат."), _repair("12")),
    "lambda12": Part(("λ12: rate of failures 1–2 (§3.3)", "λ12: интенсивность отказов 1–2 кат. (§3.3)"), _rate12()),
    "availability12": Part(
        ("Kг12: availability (§3.3)", "Kг12: коэффициент готовности (§3.3)"),
        [_formula("Kг12 = 1/(1 + λ12·Tв12) = 1/(1 + {lambda12} · {repair12_h}) = {availability12} (3.52)")],
    ),
    "repair_h": Part(("Tв: repair time of all failures", "Tв: время до восстановления"), _repair("")),
    "lambda_incidents": Part(("λи: rate of incidents (§3.4)", "λи: интенсивность инцидентов (§3.4)"), _incidents()),
}
"""In the order of the calculation. All but the first are named after the indicator whose norm they give."""

STEPS = [(name, step) for name, part in PARTS.items() for step in part.steps]
SAID = "concat({})".format(", ".join(f"if({step.when}, '1', '0')" for _, step in STEPS))
"""SQL for a text with one digit for each of `STEPS`: 1 where it is said of the object."""
SHOWN = sorted({field for _, step in STEPS for _, field, _, _ in Formatter().parse(step.en + step.ru) if field})
"""The columns that the steps show."""
