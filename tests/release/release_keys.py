"""The keys and columns that releases 0.1.0 to 0.3.0 write. Later releases may add others."""

COMMON_KEYS = {
    "ensemble", "size", "gamma", "statistic", "method", "error", "seed", "replicas", "converged",
    "reason", "round_trips", "flatness", "acceptance", "steps", "version", "kernel_build",
    "format_version", "kernel", "note", "confirmed_by",
}  # fmt: skip
PROBABILITY_KEYS = COMMON_KEYS | {"below", "above", "ln_p", "ln_p_error", "ln_p_conditional"}
DENSITY_KEYS = COMMON_KEYS | {"depth", "tail", "bins", "largest_error"}
DENSITY_COLUMNS = {"lower", "upper", "centre", "ln_p", "ln_density", "ln_density_error", "density"}
SPECTRUM_COLUMNS = {"lower", "upper", "centre", "density", "density_error"}
PLANE_SPECTRUM_COLUMNS = {
    "real_lower", "real_upper", "real_centre", "imag_lower", "imag_upper", "imag_centre",
    "density", "density_error",
}  # fmt: skip
POPULATION_COLUMNS = {"replica", "population", "matrices", "least_effective", "ln_p"}
