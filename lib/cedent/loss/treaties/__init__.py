"""Reinsurance treaties. Each knows its terms, what it cedes of a claim and of a year, and its words.

A new kind needs `kind`, `terms`, `in_words` and `cede`, an entry in KINDS, and its keys in the schema. It is then
costed on simulated years; `passed` or `on_total` lets the engine compute it exactly. A new term is a field of the
same name as its key.
"""

from cedent.loss.treaties.base import Cession, StopLoss, Treaty, left_by
from cedent.loss.treaties.layers import CatLayer, Layer
from cedent.loss.treaties.proportional import Corridor, QuotaShare, Surplus

ExcessOfLoss = Layer
KINDS: dict[str, type[Treaty]] = {each.kind: each for each in (Layer, CatLayer, QuotaShare, StopLoss, Surplus)}

__all__ = [
    "CatLayer", "Cession", "Corridor", "ExcessOfLoss", "KINDS", "Layer", "left_by", "QuotaShare", "StopLoss", "Surplus",
    "Treaty",
]  # fmt: skip
