"""Spark imports every module named pyspark_*, and registers its DefaultSource as a format."""

from gzs.spark import GzsDataSource as DefaultSource

__all__ = ["DefaultSource"]
