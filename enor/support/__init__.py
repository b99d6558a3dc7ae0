"""Small parts that know nothing of waves, and that every layer may use."""
