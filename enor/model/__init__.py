"""The forward model: the nonlocal kernel, its error models, and the solvers that follow waves."""
