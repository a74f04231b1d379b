"""Baselines, generators and drivers that benchmarks use."""
