"""The one list of terms. A report ends with those that it uses."""

import re
from collections.abc import Collection, Iterable, Iterator

from cedent.report.blocks import Block
from cedent.report.markup import tree

# A term is found by its own words, or by the pattern after a bar.
TERMS = {
    "1 year in 200|1.in.200|1 year in 200": "A year so bad that the chance of a worse one is 0.5%.",
    "AIC": "A score of how well a curve fits; lower is better.",
    "Appetite": "The risk that the board accepts.",
    "Attritional claims|attritional|claims in bulk": "Many small claims, taken together.",
    "Best estimate": "The mean of what is still to be paid, with no margin.",
    "Booked reserve|booked": "The reserve in the accounts.",
    "Bootstrap": "Simulation from the triangle's own past errors.",
    "Burning cost": "What a cover would have paid on past claims.",
    "Calibrated": "With a range that was set against real outcomes.",
    "Cape Cod|cape cod|bornhuetter": "With Bornhuetter-Ferguson: methods that lean on premium where little is paid.",
    "Capital": "What the company owns, less what it owes.",
    "Capital cover": "Capital held over capital needed. Below 1 it is not enough.",
    "Capital needed": "The company's loss in a year as bad as the stated chance.",
    "Capital to premium": "Capital over a year's written premium. It is no Solvency II ratio.",
    "Case reserves": "The claims handlers' estimates for open claims.",
    "Chain ladder": "Projects claims by how earlier years grew with age.",
    "Combined ratio": "Claims and expenses over premium. Below 100% the insurance itself makes a profit.",
    "Correlation|correlat": "How far risks go wrong together, from 0 (not at all) to 100%.",
    "Deductible|(aggregate|yearly) deductible": "The first part of a year's recoveries, which we bear ourselves.",
    "Duration": "The per cent of value lost when rates rise by one point.",
    "Excess of loss|excess of loss|XL": "The reinsurer pays each claim's part above a retention, up to a limit.",
    "Gross, net|gross|net": "Before and after reinsurance.",
    "IBNR": "The reserve beyond the case reserves: for claims not yet reported, and for known ones that will grow.",
    "Loss limit": "The most that one line may lose in a year. It is a part of the company's capital.",
    "Loss ratio": "Claims over premium.",
    "MCR": "The minimum capital requirement. Below it an insurer can lose its licence.",
    "Origin": "The period in which claims arose.",
    "Own funds": "The capital, with assets and liabilities valued by Solvency II's rules.",
    "p-value": "Below 0.05, chance alone is an unlikely cause.",
    "Present value": "Future payments, discounted to today.",
    "Quota share": "The reinsurer takes a fixed share, the share ceded, of premium and claims.",
    "Reinstatement": "A layer's limit, restored after a claim has used it.",
    "Retention": "What we keep of one claim or risk.",
    "Risk margin": "What it would cost to hold capital until the last claim is paid.",
    "Run-off": "The gain or loss as old reserves are paid and estimated again.",
    "SCR": "The solvency capital requirement: the loss in 1 year in 200, by Solvency II's standard formula.",
    "Solvency ratio": "Own funds over the SCR. The law asks for 100%.",
    "Standard deviation|standard deviation|sd|volatility": "The usual distance from the mean; of returns, volatility.",
    "Standard error": "How far an estimate is likely to be off.",
    "Stop loss": "The reinsurer pays a year's claims above a priority.",
    "Surplus": "The reinsurer takes a share of each large risk.",
    "Tail": "Of claims, the largest ones. Of a reserve, payments past the triangle's last age.",
    "Technical provisions": "The reserves by Solvency II's rules: discounted, and with a risk margin.",
    "Technical result": "Premium less claims and expenses, before investment return.",
    "TVaR": "The mean loss in the worst years.",
    "VaR": "The loss that only the worst years exceed.",
}
# The paper explains only what a board member is unlikely to know.
FOR_THE_BOARD = (
    "Best estimate", "Capital cover", "Combined ratio", "Excess of loss", "IBNR", "MCR", "Own funds", "Quota share",
    "Reinstatement", "Run-off", "SCR", "Solvency ratio", "Stop loss", "Loss limit",
)  # fmt: skip


def _texts(block: Block) -> Iterator[str]:
    yield from (block[key] for key in ("lead", "text", "caption") if isinstance(block.get(key), str))
    yield tree.plain_text(block.get("nodes", []))
    yield from (label for label, _ in block.get("figures", []))
    if (view := block.get("view")) and ("name" in block or "large" in block):
        yield from (*view["header"], *(row[0] for row in view["rows"]))


def used_in(blocks: Iterable[Block], among: Collection[str] = ()) -> Block | None:
    text, used = " ".join(text for block in blocks for text in _texts(block)), []
    for key, meaning in TERMS.items():
        term, _, pattern = key.partition("|")
        if (term in among or not among) and re.search(rf"\b({pattern or term})(s|ions?|ed?)?\b", text, re.IGNORECASE):
            used.append([term, meaning])
    return {"kind": "terms", "terms": used} if used else None
