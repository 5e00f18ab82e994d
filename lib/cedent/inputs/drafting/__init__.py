"""A first company file, drafted from the headers of a company's data files."""

from cedent.inputs.drafting.draft import draft

__all__ = ["draft"]
