"""Presets and styles, installed as the package `enor_assets`."""
