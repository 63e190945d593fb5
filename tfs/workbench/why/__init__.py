"""`tfs why`: explaining why an input has its result, or has none. `model` defines the records of an explanation."""

from tfs.workbench.why.explanation import Explanation
from tfs.workbench.why.inquiry import Inquiry
from tfs.workbench.why.model import Account, Attempt, Decision, Factor, Failure, Preference, Reason, RuleName, Verdict

__all__ = [
    "Account",
    "Attempt",
    "Decision",
    "Explanation",
    "Factor",
    "Failure",
    "Inquiry",
    "Preference",
    "Reason",
    "RuleName",
    "Verdict",
]
