"""The nonlocal model: its kernel, its error field and its solvers."""
