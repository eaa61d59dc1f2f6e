"""A solver for subtyping constraints, for people who write type checkers and static analyses.

Each *sat* comes with a model that has passed an independent checker, and each *unsat* with a
minimal core. `solve` decides a whole problem:

>>> import hmx
>>> answer = hmx.solve({"order": {"Int": ["Real"]}, "constraints": ["Int <: 'a", "'a <: Real"]})
>>> answer.status, str(answer.model["'a"])
('sat', 'Int')

A `Session` takes constraints as a checker walks a program, with rollback and let-polymorphism.
"""

from ._answer import Answer, Model, Support, solve
from ._constraints import Alternative, Constraint, equal, holds, joinable, meetable, subtype
from ._errors import InputError, Undecided
from ._evidence import Derivation, Evidence
from ._explanations import Bound, Bounds, Cause, Conflict, Ranking, Rejection, Suspect
from ._native import __version__
from ._scheme import Scheme
from ._session import Attempt, Level, Session
from ._sets import Between
from ._terms import (
    App,
    Base,
    Bit,
    Bot,
    Dynamic,
    Forall,
    Function,
    Goal,
    Join,
    Meet,
    Not,
    OptionalField,
    Range,
    Rec,
    Record,
    Term,
    TermLike,
    Top,
    Tuple,
    Var,
    Variant,
)

__all__ = [
    "Alternative",
    "Answer",
    "App",
    "Attempt",
    "Base",
    "Between",
    "Bit",
    "Bot",
    "Bound",
    "Bounds",
    "Cause",
    "Conflict",
    "Constraint",
    "Derivation",
    "Dynamic",
    "Evidence",
    "Forall",
    "Function",
    "Goal",
    "InputError",
    "Join",
    "Level",
    "Meet",
    "Model",
    "Not",
    "OptionalField",
    "Range",
    "Ranking",
    "Rec",
    "Record",
    "Rejection",
    "Scheme",
    "Session",
    "Support",
    "Suspect",
    "Term",
    "TermLike",
    "Top",
    "Tuple",
    "Undecided",
    "Var",
    "Variant",
    "__version__",
    "equal",
    "holds",
    "joinable",
    "meetable",
    "solve",
    "subtype",
]
