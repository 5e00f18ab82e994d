"""The retention-maxima report's inputs."""

import pandas as pd

from cedent.figures import level
from cedent.report.writer import Report
from cedent.studies.retention_maxima.capital import Retained


def inputs(report: Report, retained: Retained, moments: pd.DataFrame, loading: float) -> None:
    """Show the files, and the table of `retained_moments`."""
    report.files()
    shown = pd.DataFrame(
        {
            "retention": moments.retention,
            "Mean kept claim": moments.m1,
            "sd": (moments.m2 - moments.m1**2).clip(lower=0) ** 0.5,
        }
    )
    report.table(
        "moments",
        moments,
        "The claim that is kept at each retention. The workbook has its four moments.",
        shown,
        {"Mean kept claim": "amount"},
    )
    report.text(
        "Under a surplus treaty the insurer keeps all of a risk insured for up to the retention, "
        "and of a larger risk the share that the retention is of its sum insured.",
        f"The premium is {level(loading)} above expected claims."
        if loading
        else "The premium is taken to equal expected claims, with no margin, which is cautious.",
        "The number of claims in a year is Poisson.",
    )
    if not retained.line:
        report.warning(
            "Only four moments of the claims are known. The figures come from a distribution that matches them; "
            "with few claims a year, the true one could give noticeably different figures."
        )
