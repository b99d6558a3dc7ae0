"""From posterior draws to bands and scores: step 3 of Algorithm 1.

`predictor` makes one member of the ensemble, `collector` gathers them, and `bands` scores them.
"""
