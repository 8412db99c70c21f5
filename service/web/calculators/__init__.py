"""The pages of the calculations and simulations: their forms, their results, and the jobs that run them."""
