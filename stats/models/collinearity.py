"""Which columns of a design carry information, and which contrasts it identifies."""

import numpy as np

from stats.arrays import Floats

# A column is collinear when earlier ones explain all but this share of its sum of squares.
COLLINEAR = 1e-11


def independent_columns(gram: Floats) -> list[int]:
    """The columns that earlier ones do not explain, given the cross-products of unit columns."""
    remaining = gram.copy()
    kept = []
    for column in range(len(gram)):
        pivot = remaining[column, column]
        if pivot > COLLINEAR:
            kept.append(column)
            rest = remaining[column + 1 :, column]
            remaining[column + 1 :, column + 1 :] -= rest[:, None] * rest / pivot
    return kept


def null_directions(gram: Floats, kept: list[int], among: int) -> Floats:
    """Rows that span the ways in which the first `among` coefficients can trade off unseen."""
    leading = [column for column in kept if column < among]
    dropped = [column for column in range(among) if column not in leading]
    directions = np.zeros((len(dropped), len(gram)))
    for row, column in enumerate(dropped):
        directions[row, column] = 1
        directions[row, leading] = -np.linalg.solve(
            gram[np.ix_(leading, leading)], gram[leading, column]
        )
    return directions
