"""HTML reports that show each step of a translation or transfer, as a self-contained page or in a notebook."""

from tfs.report.notebook import fragment
from tfs.report.page import Report

__all__ = ["Report", "fragment"]
