"""Hopeless norms and comparable objects, in the words that the page, the workbook and `explain` share."""

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.messages import tr
from railrel_pipeline.publishing.published import Row
from railrel_pipeline.report.phrases import label_of_norm, number

HOPELESS = (
    "{indicator}: the norm is {norm}, and its own yearly mean is {usual}. The chance to meet it is {chance}.",
    "{indicator}: норма — {norm}, а в среднем за год у объекта {usual}. Вероятность её выполнить — {chance}.",
)
COMPARABLE = (
    "These are the objects of its kind and class of line that are nearest in traffic and, where the register gives "
    "it, in size. Failures and losses are yearly means over the years that the norms come from. The method knows "
    "traffic but not size; another norm can be set in reference/norm_decisions.csv.",
    "Это объекты того же вида и класса линии, ближайшие по размерам движения и, если он указан в реестре, по размеру. "
    "Отказы и потери даны в среднем за год, по годам, из которых выведены нормы. Методика учитывает движение, но не "
    "размер объекта; другую норму можно задать в reference/norm_decisions.csv.",
)
PROFILE = {
    "trains_per_day": ("Trains a day", "Поездов в сутки"),
    "size": ("Size", "Размер"),
    "failures12_per_year": ("Failures 1–2 a year", "Отказов 1–2 кат. в год"),
    "failures12_allowed": ("Allowed", "Допустимо"),
    "loss_per_year_h": ("Train-h a year", "Поездо-ч в год"),
}
"""The columns of `object_profiles` that are shown."""


def hopeless_words(row: Row) -> str:
    indicator, percent = INDICATORS[row["indicator"]], round(100 * row["chance"])
    return tr(*HOPELESS).format(
        indicator=label_of_norm(indicator),
        norm=number(row["norm"], indicator.measure.object_digits),
        usual=number(row["usual"], indicator.measure.object_digits or 1),
        chance=f"{percent}%" if percent else "<1%",
    )
