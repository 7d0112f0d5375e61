"""The reports on the published papers: an appendix for each, the errata and the site."""
