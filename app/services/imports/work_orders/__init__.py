"""A CMMS's work orders, read as events."""

from app.services.imports.work_orders.reading import ShelvedOrders, shelve_work_orders
from app.services.imports.work_orders.storing import store_orders
from app.services.imports.work_orders.whole import WorkOrders, read_work_orders

__all__ = ["ShelvedOrders", "WorkOrders", "read_work_orders", "shelve_work_orders", "store_orders"]
