"""The layered bar, its loads, its exact simulation and its exact dispersion."""
