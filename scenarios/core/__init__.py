"""What every scenario is made of, and what every front end does with one. No engineering here."""
