"""The words of a scope's standing and of its change from last year, which the page, the workbook and `explain` share.

A name in braces is a column of `standings` or of `scope_loss_changes`, or is filled in by whoever shows the sentence.
"""

from railrel_pipeline.method.standing import FEWEST_PEERS

FINDINGS = {"better": ("better", "лучше"), "usual": ("as usual", "как обычно"), "worse": ("worse", "хуже")}
MEASURES = {"loss_h": ("train-h", "поездо-ч"), "lambda12": ("failures 1–2", "отказы 1–2 кат.")}
HEADLINES = {
    "norm_met": ("Within its norm ✓", "Норма выполнена ✓"),
    "norm_missed": ("Over its norm ✗", "Норма не выполнена ✗"),
    "norm_none": ("Not judged against a norm", "По норме — без оценки"),
    "past_better": ("Better than its own past", "Лучше своих прошлых лет"),
    "past_usual": ("As usual against its own past", "На уровне своих прошлых лет"),
    "past_worse": ("Worse than its own past", "Хуже своих прошлых лет"),
    "past_none": ("Not compared with its past", "Без сравнения с прошлыми годами"),
    "peers_better": ("Better than its peers", "Лучше других подразделений"),
    "peers_usual": ("As usual among its peers", "На уровне других подразделений"),
    "peers_worse": ("Worse than its peers", "Хуже других подразделений"),
    "peers_none": ("Not compared with peers", "Без сравнения с другими"),
}
GROUNDS = {
    "loss_h": (
        "Train-hours lost: {actual}, with {norm} allowed for this time.",
        "Потеряно поездо-часов: {actual} при норме {norm} на это время.",
    ),
    "lambda12": (
        "Failures 1–2: {actual}, with {norm} allowed for this time. Train-hours cannot be judged, for lack of data.",
        "Отказов 1–2 кат.: {actual} при норме {norm} на это время. Для оценки поездо-часов не хватает данных.",
    ),
    "not_judged": ("The reason: {why}.", "Причина: {why}."),
    "past": (
        "Failures 1–2: {failures12}. Its earlier years lead one to expect {expected_failures12}, and {past_low} to "
        "{past_high} is usual.",
        "Отказов 1–2 кат.: {failures12}. По прошлым годам ожидалось {expected_failures12}; обычные пределы — от "
        "{past_low} до {past_high}.",
    ),
    "not_compared": (
        "Each figure includes the {not_compared} for which there is no past to compare with.",
        "В каждое число входят отказы, которые не с чем сравнить: {not_compared}.",
    ),
    "no_past": (
        "For half of this time or more there are no data to compare.",
        "Для половины этого времени или более нет данных для сравнения.",
    ),
    "peers": (
        "Failures 1–2: {failures12}. At its peers' rate for such lines it would have {peers_failures12}, and "
        "{peers_low} to {peers_high} is usual among them.",
        "Отказов 1–2 кат.: {failures12}. При типичной для таких линий частоте было бы {peers_failures12}; обычный "
        "разброс — от {peers_low} до {peers_high}.",
    ),
    "few_peers": (
        f"It takes at least {FEWEST_PEERS} divisions of this level that have norms.",
        f"Нужно не менее {FEWEST_PEERS} подразделений этого уровня, имеющих нормы.",
    ),
    "export_missing": (
        "Failures are few, but an export may be missing.",
        "Отказов мало, но, возможно, не хватает выгрузки.",
    ),
    "not_kept": ("This edition did not compute it.", "В этом выпуске оно не рассчитывалось."),
}
HEADINGS = {
    "standing": ("Standing", "Итог"),
    "units": ("How the divisions stand", "Итоги подразделений"),
    "years": ("Year by year", "По годам"),
    "division": ("Division", "Подразделение"),
    "year": ("Year", "Год"),
    "judged_by": ("judged by", "оценка по"),
    "actual": ("actual", "факт"),
    "norm": ("norm", "норма"),
    "failures12": ("failures 1–2", "отказов 1–2 кат."),
    "usual_range": ("usual range", "обычные пределы"),
    "expected": ("expected", "ожидалось"),
    "against_past": ("against its past", "к своему прошлому"),
    "against_peers": ("against its peers", "к другим"),
    "why": ("What changed, and why", "Что изменилось и почему"),
    "object": ("By object", "По объектам"),
    "device": ("By device", "По устройствам"),
    "change": ("change", "разница"),
    "change_h": ("change, train-h", "изменение, поездо-ч"),
    "down": ("hours down / allowed", "простой / норма, ч"),
}
CHANGE = {
    "span": (
        "{first} to {last}, against the same days of {year}.",
        "С {first} по {last}, в сравнении с теми же днями {year} года.",
    ),
    "some_months": (
        "Only the months with data in both years are compared: {months}.",
        "Сравниваются только месяцы с данными за оба года: {months}.",
    ),
    "losses": (
        "Train-hours lost: {loss_h_before} → {loss_h} ({change_h}).",
        "Потери, поездо-ч: {loss_h_before} → {loss_h} ({change_h}).",
    ),
    "failures": (
        "Failures 1–2: {failures12_before} → {failures12}.",
        "Отказов 1–2 кат.: {failures12_before} → {failures12}.",
    ),
    "no_delays": (
        "Train-hours are not compared, for lack of records of delays.",
        "Поездо-часы не сравниваются: не хватает данных о задержках.",
    ),
    "made_of": ("The change is made of: {parts}.", "Из чего сложилось изменение: {parts}."),
    "count": ("the number of failures", "число отказов"),
    "severity": ("the cost of a failure", "тяжесть отказа"),
    "came": ("Objects that came", "Принятые объекты"),
    "left": ("Objects that left", "Выбывшие объекты"),
    "other_objects": ("Other objects", "Прочие объекты"),
    "other_devices": ("Other devices", "Прочие устройства"),
    "unnamed": ("not stated", "не указано"),
    "events": ("The costliest failures of {year}: {events}.", "Самые дорогие отказы {year} года: {events}."),
    "nothing": (
        "The data hold nothing to compare with a year before.",
        "В данных нет того же времени годом ранее.",
    ),
}
ECHO = (
    "{twin}: left out here. For each of these objects it only repeats {first}.",
    "{twin}: этот показатель опущен. У всех этих объектов он лишь повторяет другой: {first}.",
)

VOCABULARIES = {
    "finding_against": FINDINGS,
    "judged_by": MEASURES,
    "headline": HEADLINES,
    "ground": GROUNDS,
    "standing": {**HEADINGS, "echo": ECHO},
    "change": CHANGE,
}
