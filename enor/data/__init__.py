"""What the model learns from: observed waves, simulated ones, and tables of layers."""
