"""The shortest way between two stations, over the spans that join them."""

from collections import defaultdict
from collections.abc import Iterable


def shortest_routes(spans: Iterable[tuple[str, str]], start: str, end: str) -> list[list[str]]:
    """The stations of the route with the fewest spans: none if there is no way, and two of them if several tie."""
    neighbours = defaultdict(set)
    for one, other in spans:
        neighbours[one].add(other)
        neighbours[other].add(one)
    front = {start: [[start]]}
    seen = {start}
    while front and end not in front:
        reached: dict[str, list[list[str]]] = defaultdict(list)
        for station, routes in sorted(front.items()):
            for following in neighbours[station] - seen:
                reached[following] += [[*route, following] for route in routes]
        front = {station: routes[:2] for station, routes in reached.items()}
        seen.update(front)
    return front.get(end, [])
