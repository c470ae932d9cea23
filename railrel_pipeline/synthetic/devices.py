"""Invented devices and descriptions for generated failures. The shares are plausible, and rest on no statistics."""

import numpy as np

_DEVICES = {  # device: (share at a station, share on a span, descriptions)
    "Рельсовая цепь": (22, 34, ("Ложная занятость, обрыв стыкового соединителя", "Пробой изолирующего стыка")),
    "Стрелочный электропривод": (24, 0, ("Потеря контроля положения стрелки", "Стрелка не переводится")),
    "Светофор": (11, 17, ("Перегорела лампа разрешающего огня", "Самопроизвольное перекрытие сигнала")),
    "Реле": (13, 14, ("Подгар контактов", "Обрыв обмотки")),
    "Кабельная линия": (9, 11, ("Понижение изоляции жил", "Обрыв жилы в муфте")),
    "Устройства электропитания": (8, 8, ("Не включился резервный фидер", "Перегорел предохранитель")),
    "Аппаратура ТРЦ": (5, 7, ("Отказ путевого генератора", "Отказ путевого приёмника")),
    "Переездная автоматика": (2, 5, ("Не поднялся брус шлагбаума", "Ложное извещение на переезд")),
    "Дроссель-трансформатор": (2, 4, ("Обрыв дроссельной перемычки", "Межвитковое замыкание")),
    "Пульт управления": (4, 0, ("Не задаётся маршрут", "Нет индикации на табло")),
}
_WEAK_SHARE = 0.3
"""So many of an object's failures fall on one weak device of its own, which gives repeats."""
_GOLDEN_RATIO = (5**0.5 - 1) / 2
"""Its multiples spread evenly between 0 and 1, which gives each object a fixed draw."""


def what_broke(objects: np.ndarray, at_span: np.ndarray, luck: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The device and the description of each failure, from one uniform draw for each."""
    at_stations, on_spans, descriptions = map(np.array, zip(*_DEVICES.values(), strict=True))
    draw = np.where(luck < _WEAK_SHARE, objects * _GOLDEN_RATIO % 1, (luck - _WEAK_SHARE) / (1 - _WEAK_SHARE))
    at_station, on_span = (np.searchsorted(s.cumsum() / s.sum(), draw, side="right") for s in (at_stations, on_spans))
    device = np.where(at_span, on_span, at_station)
    either = (1000 * luck).astype(np.int64) % 2
    return np.array(list(_DEVICES))[device], descriptions[device, either]


def another_device(rng: np.random.Generator, device: str) -> tuple[str, str]:
    """One that both stations and spans have, with a description of its failure."""
    other = str(rng.choice([name for name, (_, on_spans, _) in _DEVICES.items() if on_spans and name != device]))
    return other, str(rng.choice(_DEVICES[other][2]))
