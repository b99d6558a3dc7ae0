"""The paper's experiments: their runs, and our figures beside the published ones."""
