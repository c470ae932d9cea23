"""The objects toward which an object's own history is drawn."""

from collections.abc import Iterator

import numpy as np

ENOUGH_PEERS = 10


def peer_groups(
    groups: np.ndarray, classes: np.ndarray, observed: np.ndarray
) -> Iterator[tuple[np.ndarray, str, np.ndarray]]:
    """The positions of each line group's objects, and the name and positions of their peers."""
    for group in np.unique(groups):
        own = np.flatnonzero(groups == group)
        wider = {
            "group": own[observed[own]],
            "class": np.flatnonzero(observed & np.isin(classes, classes[own])),
            "all": np.flatnonzero(observed),
        }
        name = next((name for name, peers in wider.items() if len(peers) >= ENOUGH_PEERS), "all")
        yield own, name, wider[name]
