"""Tests and intervals: randomisation inference, clustered errors, and corrections for many metrics and days."""
