"""Newton's step for a transition matrix whose columns are tied only by the rows' sums."""

import numpy as np

from estimation.result import Array


def solve_by_column(
    curvatures: Array, slopes: Array, sums: Array, totals: Array
) -> tuple[Array, Array]:
    """The x (column, cell) and λ with Hⱼxⱼ = gⱼ + Aⱼ'λ in each column j, and Σⱼ Aⱼxⱼ = ``totals``.

    ``sums`` holds each A, (column, row, cell). Eliminating the columns one by one costs the fourth
    power of the number of states, where one system for every cell would cost the sixth.
    """
    solved = np.linalg.solve(curvatures, np.concatenate([slopes[..., None], sums.mT], axis=-1))
    summed = (sums @ solved).sum(axis=0)
    multipliers = np.linalg.solve(summed[:, 1:], totals - summed[:, 0])
    return solved[..., 0] + solved[..., 1:] @ multipliers, multipliers
