"""Access control: keys, scopes, browser sessions, and the rule that a local service with no keys is open."""
