"""A work-order log becomes times to failure and suspensions, with no SQL.

`timeline` puts each record on both `clocks`, `history` holds it as of one date, `changeouts`
decides which orders made a part new, `spans` cuts each part's history at those, and `checks` says
where the log should not be taken at its word.
"""
