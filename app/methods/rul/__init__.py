"""Remaining useful life from condition readings.

Only `networks` and `anfis_tuning` import torch, and only `training` imports them, so that
predicting needs numpy alone.
"""
