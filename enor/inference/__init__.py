"""From a `Problem` to draws of its posterior: steps 1a to 2b of Algorithm 1.

`nor` is step 1a, `error_size` step 1b, `levels` step 2a and `chains` step 2b. `diagnostics` is
step 3's check of convergence.
"""
