"""Translations and transfers as one self-contained HTML page, step by step, and the same views for notebooks."""

from tfs.report.notebook import fragment
from tfs.report.page import Report

__all__ = ["Report", "fragment"]
