"""A CMMS's work orders, read as events."""

from app.services.imports.work_orders.reading import WorkOrders, read_work_orders
from app.services.imports.work_orders.storing import store_orders

__all__ = ["WorkOrders", "read_work_orders", "store_orders"]
