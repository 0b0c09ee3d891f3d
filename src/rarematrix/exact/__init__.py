"""Exact references. They check the sampler and share no code with it."""

from rarematrix.exact._dean_majumdar import dean_majumdar_density
from rarematrix.exact._goe import goe_ln_p
from rarematrix.exact._tracy_widom import tracy_widom_density, tracy_widom_ln_p
from rarematrix.exact._uniform import uniform_closed_form, uniform_ln_p

__all__ = [
    "dean_majumdar_density",
    "goe_ln_p",
    "tracy_widom_density",
    "tracy_widom_ln_p",
    "uniform_closed_form",
    "uniform_ln_p",
]
