"""Failure patterns A to F: the course of the hazard over a part's life."""

from app.methods.patterns.bands import DESCRIPTIONS, PATTERNS, Pattern
from app.methods.patterns.classify import Basis, Classification, classify_lives, classify_model

__all__ = [
    "DESCRIPTIONS",
    "PATTERNS",
    "Basis",
    "Classification",
    "Pattern",
    "classify_lives",
    "classify_model",
]
