"""The model's version, which pins, reports and JSON carry. It goes up whenever results change.

Version 1 is the release 717f529. ``tests/test_model_version.py`` holds results to this number.
"""

MODEL_VERSION = 3
