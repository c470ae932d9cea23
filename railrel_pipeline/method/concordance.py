"""Experts' rankings: whether they agree, and three levels from them (2.17)–(2.23)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from railrel_pipeline.method.rounding import Reals, Wholes

SIGNIFICANCE = 0.05
MODERATE = 0.5
"""The W above which §2.4 calls agreement moderate."""


@dataclass(frozen=True)
class Concordance:
    rank_sums: Reals
    """(2.17)"""
    w: float
    """Kendall's W with ties (2.20), without the print's extra factor of 12."""
    chi2: float
    """m(n − 1)·W, which is (2.22) with its sign mended."""
    dof: int
    chi2_critical: float
    p_value: float

    @property
    def significant(self) -> bool:
        return self.chi2 > self.chi2_critical

    def levels(self) -> Wholes:
        """The third of the range (2.23) in which each rank sum lies, 1 being the lowest; a sum on a boundary takes
        the more important level. The sums must not all be equal."""
        thirds = 3 * (self.rank_sums - self.rank_sums.min())
        span = np.ptp(self.rank_sums)
        return 1 + (thirds > span).astype(np.int64) + (thirds > 2 * span)


def concordance(marks: Reals) -> Concordance:
    """From a row for each of m experts and a column for each of n items. Only the order of an expert's marks
    matters: equal ones share the mean of their places. W is 0 where nobody tells any items apart."""
    m, n = marks.shape
    rank_sums, ties = np.zeros(n), 0.0
    for expert in marks:
        _, place, tied = np.unique(expert, return_inverse=True, return_counts=True)
        rank_sums += (np.cumsum(tied) - (tied - 1) / 2)[place]
        ties += (tied**3 - tied).sum()
    greatest = (m * m * (n**3 - n) - m * ties) / 12
    w = float(((rank_sums - rank_sums.mean()) ** 2).sum() / greatest) if greatest else 0.0
    chi2, dof = m * (n - 1) * w, n - 1
    return Concordance(
        rank_sums, w, chi2, dof, float(special.chdtri(dof, SIGNIFICANCE)), float(special.chdtrc(dof, chi2))
    )
