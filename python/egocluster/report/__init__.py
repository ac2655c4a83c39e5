"""One self-contained HTML page about an experiment, built from its marts."""

from egocluster.report.page import render

__all__ = ["render"]
