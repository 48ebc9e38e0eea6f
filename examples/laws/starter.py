"""A control law for Merit, to start from. The manual's laws.md has all that a law can use.

Each unit averages its price with those that it hears, and moves towards the output that suits
that price. The load that is not yet met goes round the fleet in shares, and raises the prices.
"""

from typing import Any


class Law:
    def __init__(self, unit: Any, parameters: dict[str, float]) -> None:
        self.unit = unit
        self.p = unit.initial_mw
        self.price = unit.marginal(self.p)
        # The MW of unmet load that raise the price by 1 $/MWh. More is slower, and calmer.
        scale = (unit.pmax_mw - unit.pmin_mw) / max(abs(unit.marginal(unit.pmax_mw)), 1)
        self.q = max(parameters.get("stiffness", 10) * scale, 1e-9)
        self.given: dict[str, float] = {}

    def step(self, tick: Any) -> float:
        heard = list(tick.heard.values())
        price = (self.price + sum(values[0] for values in heard)) / (1 + len(heard))
        self.q = max([self.q, *(values[1] for values in heard)])

        # Shares are sent as running totals, so the next message makes up for one that is lost.
        # When a neighbour goes, both its total and this unit's drop out, and the balance holds.
        self.given = {j: self.given.get(j, 0.0) for j in tick.listeners}
        duty = tick.load_mw + sum(values[2] for values in heard) - sum(self.given.values())

        self.p = self.unit.prox(duty + self.q * price, self.q)
        unmet = duty - self.p
        self.price = price + unmet / self.q
        for j in tick.listeners:
            self.given[j] += unmet / (1 + len(tick.listeners))
            tick.send([self.price, self.q, self.given[j]], to=j)
        tick.record(price=self.price, unmet_mw=unmet)
        return float(self.p)
