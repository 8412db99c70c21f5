"""The rule sets that a network or a calculation can choose. Each module here defines one, as `RULE_SET`.

To add a set, subclass `models.rules.rule_set.RuleSet` in a new module. Its name then becomes a value of the `rule_set`
input, and its classes become values of `track_class` in requests, files and forms.
"""
