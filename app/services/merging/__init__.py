"""Merging types, components and tags that are spelt in several ways."""

from app.services.merging.merge import Merge, MergeOutcome, merge_names
from app.services.merging.suggestions import suggest_merges

__all__ = ["Merge", "MergeOutcome", "merge_names", "suggest_merges"]
