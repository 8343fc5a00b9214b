"""The statements with some lines given, so that the rest can be worked by hand."""

import hybridstor
from hybridstor.model.finance.run import Run
from hybridstor.model.finance.statements import LEDGER


def accounts_given(inputs, lines):
    """The first of `lines` sets the number of years."""
    calendar = {"finance.project_years": len(next(iter(lines.values()))) - 1, "finance.first_year": 2027}
    return LEDGER.evaluate(Run(hybridstor.Project().with_values(inputs | calendar)), fixed=lines)
