"""The sentences and reading tables of each report, built from its results so that they hold on any data."""
