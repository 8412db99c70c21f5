"""How rail defects form, grow and are detected or missed, how often to test for them, and what that costs.

Traffic and rail age are in MGT (million gross short tons). Defect sizes are in percent of the rail head's area (%HA)
unless a curve says millimetres. A detected defect is one found by a test, and a service defect is one found in any
other way. These models treat every defect that the tests miss as a broken rail.

The sources are Orringer 1990 (DOT/FRA/ORD-90/05), Orringer et al. 1999 (DOT/FRA/ORD-99/03), Liu et al. 2014 (Journal of
Transportation Engineering) and INNOTRACK deliverable D4.2.2.
"""
