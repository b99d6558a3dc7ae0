"""Records from a few sensors, anywhere along a line, which are fitted by their spectra.

`channels` leaves out what is broken, `band` finds the frequencies that have waves, `branch` follows one wave
through them, and `curves` fits its wavenumber. `preparation` does these in turn. They are imported on use,
since they need SciPy.
"""
