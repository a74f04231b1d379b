"""A simulated plant that exercises every method. No figure in it comes from a real machine."""

from app.demo.loading import load_demo

__all__ = ["load_demo"]
