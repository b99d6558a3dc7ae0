"""The pipeline of a run, its workers and its folder."""
