"""Estimators, inference, site-wide impact and power: arrays in, dataclasses out."""
