"""The methods whose outcome is a histogram: bins, weights, production and estimates."""
