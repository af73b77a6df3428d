"""Logit and count models.

They are maximised here because statsmodels' discrete models take no weights, have no Firth
penalty, and only approximate the two-part Hessians that robust errors need.
"""
