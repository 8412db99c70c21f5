"""Who may do what: keys, scopes and the loopback rule."""
