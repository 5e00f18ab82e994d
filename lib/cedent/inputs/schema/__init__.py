"""The one schema of parameter files. Checks, defaults, the reference page and the JSON Schema all come from it."""

from cedent.inputs.schema.alm import Alm
from cedent.inputs.schema.common import DataFile, Number, Parameters
from cedent.inputs.schema.company import CompanyFile
from cedent.inputs.schema.plan import Plan
from cedent.inputs.schema.reinsurance import Reinsurance
from cedent.inputs.schema.reserving import Reserving
from cedent.inputs.schema.retention_maxima import RetentionMaxima
from cedent.inputs.schema.solvency import Solvency
from cedent.inputs.schema.xl_aggregate import XlAggregate

STUDIES: dict[str, type[Parameters]] = {
    "reinsurance": Reinsurance,
    "reserving": Reserving,
    "xl_aggregate": XlAggregate,
    "retention_maxima": RetentionMaxima,
    "alm": Alm,
}
OF_A_COMPANY_ALONE: dict[str, type[Parameters]] = {"solvency": Solvency, "plan": Plan}
__all__ = [
    "OF_A_COMPANY_ALONE", "STUDIES", "Alm", "CompanyFile", "DataFile",
    "Number", "Parameters", "Plan", "Reinsurance", "Reserving", "RetentionMaxima", "Solvency", "XlAggregate",
]  # fmt: skip
