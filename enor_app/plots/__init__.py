"""Pure functions from xarray data to HoloViews plots."""
