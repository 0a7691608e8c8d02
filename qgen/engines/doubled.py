"""A name that has moved."""

from qgen.engines.terms import sum_of_products

__all__ = ["sum_of_products"]
