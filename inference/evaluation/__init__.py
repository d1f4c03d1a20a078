"""The paper's metrics and figures, with held-out scores and plain baselines.

`windows`, `replay`, `calibration`, `comparison` and `holdout` are light enough for the serving process.
The other modules load ArviZ, scikit-learn or Matplotlib.
"""
