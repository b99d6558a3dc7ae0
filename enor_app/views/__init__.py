"""The parts of the page, one small Viewer each."""
