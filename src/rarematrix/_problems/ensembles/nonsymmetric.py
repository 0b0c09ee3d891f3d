"""Real matrices whose N^2 entries are all independent."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rarematrix._inputs import InputError
from rarematrix._problems.ensembles.base import Definition, Parameter, Values

if TYPE_CHECKING:
    from rarematrix._kernel.model import Model


class Ginibre(Definition):
    """Standard normal entries."""

    name = "ginibre"

    def model(self, size: int, values: Values) -> Model:
        from rarematrix._kernel.model import Form, Model
        from rarematrix._problems.laws import normal

        return Model(size, size, normal(1), normal(1), Form.GENERAL)


class May(Definition):
    """May's random ecosystem: diagonal -1, and normal interactions between some species."""

    name = "may"
    parameters = (
        Parameter("sigma", "standard deviation of an interaction", 1.0),
        Parameter("connectance", "share of nonzero interactions", 1.0),
    )

    def check(self, size: int, values: Values) -> None:
        if values["connectance"] > 1:
            raise InputError(f"connectance: {values['connectance']:g} is a share; give at most 1")

    def model(self, size: int, values: Values) -> Model:
        from rarematrix._kernel.model import Form, Model
        from rarematrix._problems.laws import diluted, discrete, normal

        law = diluted(normal(values["sigma"]), values["connectance"])
        return Model(size, size, discrete([-1]), law, Form.GENERAL)
