"""A problem small enough to run many times."""

from enor import Settings

SMALL = Settings(
    {
        "bar.length": 8,
        "model.ensemble": 4,
        "training": {"sources": [2, 5, 9], "ramps": [1.05, 2.45, 3.5], "window": 1},
        "sampler": {"draws": 60, "tune": 30},
        "prediction": {
            "length": 40,
            "time": 30,
            "members": 12,
            "packets": [2, 3.9],
            "track_length": 40,
            "track_members": 3,
        },
    }
)
