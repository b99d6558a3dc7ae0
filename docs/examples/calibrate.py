"""Calibrate a random bar, then predict a packet of another frequency: python calibrate.py OUT"""

import sys

import arviz

import enor

settings = enor.Settings(
    {"bar.microstructure": "random", "bar.disorder": 0.3, "model.l_gp": 2.5}, preset="quick"
)
run = enor.calibrate(settings, sys.argv[1])
print(arviz.summary(run.to_arviz(), var_names=["ln_sigma_gp"]))

packet = enor.load_run(sys.argv[1]).packet(1.5)
print(f"Relative CRPS at 1.5: {packet['packet_relative_crps'].item():.2f}")
