"""Link ratios as a table to look at."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array


def marked_link_ratios(amounts: pd.DataFrame, in_use: Array, residuals: Array) -> Any:
    steps, before = [f"{age} to {later}" for age, later in pairwise(amounts.columns)], amounts.iloc[:, :-1]
    ratios = amounts.iloc[:, 1:].to_numpy() / before.where(before != 0)
    looks = np.select(
        [ratios.notna() & ~in_use, np.abs(residuals) > 2],
        ["text-decoration: line-through", "background-color: #E69F00; color: black; font-weight: bold"],
        "",
    )
    styled = ratios.set_axis(steps, axis=1).iloc[:-1].style.apply(lambda _: looks[:-1], axis=None)
    caption = "Link ratios. Marked: over two standard deviations from the factor. Struck through: left out."
    return styled.format("{:.3f}", na_rep="").format_index(escape="html").set_caption(caption)
