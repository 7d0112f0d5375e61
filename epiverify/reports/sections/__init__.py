"""The sections of an analysis in a report, one to a file. ``reports.analysis`` lists them."""
