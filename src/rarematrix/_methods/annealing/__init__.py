"""Population annealing: sequential Monte Carlo in the width of the noise, within the event."""
