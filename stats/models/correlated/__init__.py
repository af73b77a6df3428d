"""Models of outcomes that are alike within groups or within participants.

statsmodels' MixedLM has no unstructured residuals and no Satterthwaite or Kenward-Roger test, and
its only mixed logit is Bayesian. It and GEE also loop over groups in Python. All three models
here share one inverse covariance, whose cost is linear in the number of rows.
"""
