"""The two front ends of ENOR: the dashboard and the command line."""
