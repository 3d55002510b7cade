"""Small pieces of logic. A choice that is already made is a plain 0 or 1, not a variable."""

from collections.abc import Sequence

from ortools.sat.python.cp_model import (
    BoundedLinearExpression,
    CpModel,
    IntVar,
    LinearExpr,
    LiteralT,
)

Choice = IntVar | int
Expr = LinearExpr | int


def negated(choice: Choice) -> LiteralT:
    return 1 - choice if isinstance(choice, int) else ~choice


def require(model: CpModel, rule: BoundedLinearExpression | bool, *when: LiteralT) -> None:
    if rule is True or not all(literal for literal in when if isinstance(literal, int)):
        return
    constraint = model.add(rule) if rule is not False else model.add_bool_or([])
    if open_ := [literal for literal in when if not isinstance(literal, int)]:
        constraint.only_enforce_if(open_)


def one_of(model: CpModel, choices: Sequence[Choice]) -> Choice:
    """Whether one of these, which exclude each other, is taken."""
    if len(choices) <= 1:
        return choices[0] if choices else 0
    taken = model.new_bool_var("")
    model.add(LinearExpr.sum(choices) == taken)
    return taken


def some_of(model: CpModel, choices: Sequence[Choice]) -> Choice:
    open_ = [choice for choice in choices if not isinstance(choice, int)]
    if any(choice for choice in choices if isinstance(choice, int)):
        return 1
    if len(open_) <= 1:
        return open_[0] if open_ else 0
    taken = model.new_bool_var("")
    model.add_bool_or([~taken, *open_])
    model.add_bool_and([~choice for choice in open_]).only_enforce_if(~taken)
    return taken


def all_of(model: CpModel, choices: Sequence[Choice]) -> Choice:
    open_ = [choice for choice in choices if not isinstance(choice, int)]
    if not all(choice for choice in choices if isinstance(choice, int)):
        return 0
    if len(open_) <= 1:
        return open_[0] if open_ else 1
    taken = model.new_bool_var("")
    model.add_bool_or([taken, *(~choice for choice in open_)])
    model.add_bool_and(open_).only_enforce_if(taken)
    return taken
