"""Exact references. They check the sampler, and share nothing with it but `InputError`."""

from rarematrix.exact._dean_majumdar import dean_majumdar_density
from rarematrix.exact._gaussian import goe_ln_p, gue_ln_p
from rarematrix.exact._tracy_widom import tracy_widom_density, tracy_widom_ln_p
from rarematrix.exact._uniform import uniform_closed_form, uniform_ln_p
from rarematrix.exact._wishart import jacobi_ln_p, wishart_ln_p

__all__ = [
    "dean_majumdar_density",
    "goe_ln_p",
    "gue_ln_p",
    "jacobi_ln_p",
    "tracy_widom_density",
    "tracy_widom_ln_p",
    "uniform_closed_form",
    "uniform_ln_p",
    "wishart_ln_p",
]
