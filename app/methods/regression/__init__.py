"""Weibull lives whose scale depends on covariates, and on a gamma frailty of each unit.

`sample` holds the lives of many groups, `likelihood` and `fit` fit them all at once, `design` turns
attributes into columns, and `analysis` reports on one group.
"""
