"""A small ledger that uses what the project's statements do not yet: half-years, and a table of the user's costs."""

from types import SimpleNamespace

import numpy as np

from hybridstor.language import joined
from hybridstor.model.finance.ledger.ledger import Ledger
from hybridstor.model.finance.ledger.lines import Section, Table, across, before, total_within
from hybridstor.model.finance.ledger.rules import ByItem, Given, least, most, total, whole

COSTS = Table(lambda deal: tuple(deal.costs), lambda _, name: name)
TERMS, EACH_COST, LOAN = Section(joined(["Terms"])), Section(joined(["Costs"]), COSTS), Section(joined(["Loan"]))

start = Section().level(joined(["Start"]), "", Given(lambda deal: np.arange(len(deal.income)) / 2))
length = TERMS.single(joined(["Length"]), "", 0.5)
rate = TERMS.single(joined(["Rate"]), "%", Given(lambda deal: deal.rate))
drawn = TERMS.flow(joined(["Drawn"]), "EUR", Given(lambda deal: deal.drawn))
income = TERMS.flow(joined(["Income"]), "EUR", Given(lambda deal: deal.income))

fixed = EACH_COST.single(joined(["a year"]), "EUR", ByItem(lambda name: Given(lambda deal: deal.costs[name][0])))
share = EACH_COST.single(joined(["share"]), "%", ByItem(lambda name: Given(lambda deal: deal.costs[name][1])))
cost = EACH_COST.flow(joined(["cost"]), "EUR", fixed * length + share * income)

cash = LOAN.flow(joined(["Cash"]), "EUR", income - across(COSTS, cost))
interest = LOAN.flow(joined(["Interest"]), "EUR", lambda: before(owed) * rate * length)
swept = LOAN.flow(joined(["Swept"]), "EUR", lambda: least(before(owed), most(cash - interest, 0)))
owed = LOAN.level(joined(["Owed"]), "EUR", lambda: before(owed) + drawn - swept)
of_the_year = LOAN.level(joined(["Year's cash"]), "EUR", total_within(cash, start, whole(start), whole(start) + 1))
margin = LOAN.single(joined(["Margin"]), "%", total(cash - interest) / total(income))


def deal(**costs):
    """Each cost is a sum a year and a share of income."""
    return SimpleNamespace(income=[0, 600, 400, 800], drawn=[1000, 0, 0, 0], rate=0.1, costs=costs)


LEDGER = Ledger({joined(["Deal"]): (TERMS, EACH_COST, LOAN)}, [vars()], start, deal(land=(0, 0)))
