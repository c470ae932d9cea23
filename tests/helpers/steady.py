"""A synthetic network with one failure, one delay and one pre-failure every day, from which days can be taken out."""

from datetime import date, timedelta

from tests.helpers.cases import delay, kasant, prefailure, project

OBJECTS = [f"Пост {letter}" for letter in "АБВГДЕЖЗИК"]
UNITS = {name: {"railway": "Север", "unit": f"ШЧ-{1 + number % 2}"} for number, name in enumerate(OBJECTS)}
FIRST, LAST = date(2014, 1, 1), date(2017, 12, 31)


def between(first, last):
    return lambda day, name=None: date.fromisoformat(first) <= day <= date.fromisoformat(last)


def never(day, name=None):
    return False


def steady(root, settings="", *, failures=never, delays=never, prefailures=never, doubled=never, more=()):
    """Each of `failures`, `delays` and `prefailures` tells the days that lack them. The objects take turns, a failure
    lasts an hour and costs half a train-hour, and on a `doubled` day there is a second one."""
    cases = {name: [] for name in OBJECTS}
    for number in range((LAST - FIRST).days + 1):
        day, name = FIRST + timedelta(number), OBJECTS[number % 10]
        for hour in () if failures(day, name) else (10, 14) if doubled(day) else (10,):
            cases[name].append(kasant(f"{day} {hour}:00", f"{day} {hour + 1}:00", 2))
            if not delays(day):
                cases[name].append(delay("kasant", f"{day} {hour}:00", 100 + hour, 0.5))
        if not prefailures(day):
            cases[name].append(prefailure(f"{day} 08:00", "1.1"))
    cases[OBJECTS[0]] += more
    return project(root, cases, settings, UNITS)
