"""The simulation `policy-search`.

`ranges` lists the candidate policies. `racing` drops the poor ones in rounds, and `confirming` runs the finalists again
on fresh replicates. The *front* is the Pareto front of cost against service defects.
"""
