"""Use `Inputs.parametrised`. This stays until its users have moved."""

from ..inputs.inputs import Inputs

with_parameters = Inputs.parametrised
