"""The pages of the year's decisions: budget, renewal, new traffic and vendors."""
