"""The United States' Track Safety Standards, 49 CFR part 213."""
