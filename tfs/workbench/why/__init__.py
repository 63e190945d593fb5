"""`tfs why`: explaining why an input has its result, or has none. `model` defines the records of an explanation."""

from tfs.workbench.why.explanation import Explanation
from tfs.workbench.why.inquiry import Inquiry
from tfs.workbench.why.model import Account, Attempt, Decision, Failure, Reason, RuleName, Verdict

__all__ = ["Account", "Attempt", "Decision", "Explanation", "Failure", "Inquiry", "Reason", "RuleName", "Verdict"]
