"""Compiled solvers of the nonlocal scheme: `ensemble` for training loads, `driven` for long bars."""
