"""A work-order log becomes times to failure and suspensions, with no SQL.

`timeline` puts each record on both `clocks`, `history` holds it as of one date, `spans` cuts each
part's history at its renewals, and `checks` says where the log should not be taken at its word.
"""
