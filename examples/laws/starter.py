"""A control law for Merit, to start from. The manual's laws.md has all that a law can use.

Each unit averages its price with those that it hears, and moves towards the output that suits
that price. The load that is not yet met goes round the fleet in shares, and raises the prices.
"""

from typing import Any


class Law:
    def __init__(self, unit: Any, parameters: dict[str, float]) -> None:
        self.unit = unit
        self.gain = parameters.get("gain", 0.1)  # more is quicker, until it rings
        self.price = unit.marginal(unit.initial_mw)
        # A scale in MW per $/MWh. All units take the largest that any has.
        self.q = (unit.pmax_mw - unit.pmin_mw) / max(abs(unit.marginal(unit.pmax_mw)), 1)
        self.given: dict[str, float] = {}

    def step(self, tick: Any) -> float:
        heard = list(tick.heard.values())
        price = (self.price + sum(values[0] for values in heard)) / (1 + len(heard))
        self.q = max([self.q, *(values[1] for values in heard)])

        # Shares are sent as running totals, so the next message makes up for one that is lost.
        # When a neighbour goes, both its total and this unit's drop out, and the balance holds.
        self.given = {j: self.given.get(j, 0.0) for j in tick.listeners}
        duty = tick.load_mw + sum(values[2] for values in heard) - sum(self.given.values())

        p: float = self.unit.prox(duty + self.q * price, self.q)
        unmet = duty - p
        self.price = price + self.gain * unmet / self.q if self.q > 0 else price
        for j in tick.listeners:
            self.given[j] += unmet / (1 + len(tick.listeners))
            tick.send([self.price, self.q, self.given[j]], to=j)
        tick.record(price=self.price, unmet_mw=unmet)
        return p
