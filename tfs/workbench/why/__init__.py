"""Why an input has the result that it has, or has none. `model` is the answer as data, and `printing` its text."""

from tfs.workbench.why.explanation import Explanation
from tfs.workbench.why.inquiry import Inquiry
from tfs.workbench.why.model import Account, Attempt, Decision, Failure, Reason, RuleName, Verdict

__all__ = ["Account", "Attempt", "Decision", "Explanation", "Failure", "Inquiry", "Reason", "RuleName", "Verdict"]
