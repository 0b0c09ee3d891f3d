"""Sequential Monte Carlo over the size: matrices under a wall gain rows. See docs/growth.md."""
