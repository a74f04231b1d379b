"""Wearout: reliability-centred maintenance as a REST service."""
