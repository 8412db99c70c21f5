"""How rail defects form, grow, are found and are missed, and what testing for them costs."""
