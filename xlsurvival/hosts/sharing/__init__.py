"""Workbooks for people who have no add-in: a copy that needs none, and our LAMBDAs in a workbook of their own."""

from xlsurvival.hosts.sharing.copying import SharedCopy, share
from xlsurvival.hosts.sharing.names import add_lambdas

__all__ = ["SharedCopy", "add_lambdas", "share"]
