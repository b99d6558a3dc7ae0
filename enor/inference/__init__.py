"""From a `Problem` to draws of its posterior: steps 1a to 2b of Algorithm 1.

`nor` is step 1a, `posterior` step 1b, `levels` step 2a and `chains` step 2b.
"""
