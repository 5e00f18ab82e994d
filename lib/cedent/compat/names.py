"""The public names that only earlier releases' notebooks call. docs/older-names.md lists them."""

from importlib import import_module
from typing import Any

# For each package: the modules that hold such names. `old=new` is a name that has changed.
OLDER: dict[str, dict[str, str]] = {
    "cedent.company": {
        "compat.by_line": "ByLine each named",
        "compat.steps": "books of_each_line",
        "company.choice": "choose_cover",
        "company.standard_formula": "balance",
        "company.steps": "gross_insurer loss_ratios next_year reserves",
        "company.segment": "Segment",
    },
    "cedent.studies.reserving": {
        "compat.segments": "segment_tables",
        "studies.reserving.total": "Company=TotalReserve Estimate",
        "studies.reserving.treaties": "net",
    },
    "cedent.prose.reserving": {
        "compat.findings": "findings=reserving_findings",
        "compat.segments": "each_segment lines",
    },
    "cedent.prose.reinsurance": {
        "compat.findings": "findings=reinsurance_findings past_years tail",
    },
    "cedent.prose.solvency": {"compat.findings": "capital_requirements"},
    "cedent.prose.alm": {"compat.findings": "findings=alm_findings past_years tail"},
    "cedent.prose.xl_aggregate": {"compat.findings": "past_years tail"},
}


def older_names(package: str) -> dict[str, tuple[str, str]]:
    """Each with its module, and its name there."""
    return {
        name.partition("=")[0]: (f"cedent.{module}", name.rpartition("=")[2])
        for module, names in OLDER.get(package, {}).items()
        for name in names.split()
    }


def export(package: dict[str, Any]) -> None:
    """Let `dir` show only a package's `__all__`. Its older names join that, and load when they are asked for."""
    todays, older = list(package["__all__"]), older_names(package["__name__"])

    def of_an_earlier_release(name: str) -> Any:
        if name not in older:
            raise AttributeError(f"module '{package['__name__']}' has no attribute '{name}'")
        return getattr(import_module(older[name][0]), older[name][1])

    package.update(__all__=[*todays, *older], __dir__=lambda: todays, __getattr__=of_an_earlier_release)
