"""What Monte Carlo models share: random streams and the statistics of their estimates."""
