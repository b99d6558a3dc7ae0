"""Multilevel delayed acceptance for any continuous density."""
