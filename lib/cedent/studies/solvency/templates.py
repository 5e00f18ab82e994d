"""The figures under the row codes of the public templates."""

import pandas as pd

from cedent.studies.solvency.charges import MODULES
from cedent.studies.solvency.position import CODES, Position


def _provisions(found: Position) -> pd.DataFrame:
    own = found.provisions.iloc[:-1].drop(columns="line").groupby("class", sort=False).sum()
    gross, ceded = own.claims_gross + own.premium_gross, own.claims_ceded + own.premium_ceded
    rows = {
        ("R0060", "Premium provision, gross"): own.premium_gross,
        ("R0140", "Premium provision, recoverable"): own.premium_ceded,
        ("R0150", "Premium provision, net"): own.premium_net,
        ("R0160", "Claims provision, gross"): own.claims_gross,
        ("R0240", "Claims provision, recoverable"): own.claims_ceded,
        ("R0250", "Claims provision, net"): own.claims_net,
        ("R0260", "Best estimate, gross"): gross,
        ("R0270", "Best estimate, net"): gross - ceded,
        ("R0280", "Risk margin"): own.risk_margin,
        ("R0320", "Technical provisions, gross"): gross + own.risk_margin,
        ("R0330", "Technical provisions, recoverable"): ceded,
        ("R0340", "Technical provisions, net"): own.total,
    }
    table = pd.DataFrame(rows).T
    return table.assign(total=table.sum(axis=1)).rename_axis(["code", "item"]).reset_index()


def templates(found: Position) -> dict[str, pd.DataFrame]:
    """S.17.01, S.25.01 and S.28.01 of a `position`, by the names of their tables."""
    values, least = found.items.set_index("item").value, found.minimum
    scr = [(CODES[item], item, values[item]) for item in (*MODULES, "bscr", "operational", "tax", "scr")]
    scr.append(("R0060", "diversification", values["bscr"] - values[list(MODULES)].sum()))
    mcr = [
        ("R0300", "mcr_linear", values["mcr_linear"]),
        ("R0310", "scr", found.scr),
        ("R0320", "mcr_cap", least.cap),
        ("R0330", "mcr_floor", least.floor),
        ("R0340", "mcr_combined", least.combined),
        ("R0350", "mcr_absolute_floor", least.absolute_floor),
        ("R0400", "mcr", least.mcr),
    ]
    columns = ["code", "item", "value"]
    return {
        "s_17_01": _provisions(found),
        "s_25_01": pd.DataFrame(sorted(scr), columns=columns),
        "s_28_01": pd.DataFrame(mcr, columns=columns),
    }
