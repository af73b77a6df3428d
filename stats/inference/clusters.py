"""How alike the people in a cluster are, and whether a comparison has enough clusters."""

import numpy as np

from stats.arrays import Mask, group_codes
from stats.result_rows import NotEstimable
from stats.sample import AnalyticSample


def require_replication(sample: AnalyticSample, side: Mask, is_clustered: bool) -> None:
    """Refuse a side with one cluster, or one person: its variance would be taken for zero."""
    units = (sample.cluster if is_clustered else sample.person)[side & ~np.isnan(sample.outcome)]
    if len(units) and np.ptp(units) == 0:
        unit = "cluster" if is_clustered else "participant"
        raise NotEstimable("single_unit", unit=unit)


def intra_cluster_correlation(sample: AnalyticSample) -> float | None:
    """The analysis-of-variance estimate, with clusters nested in arms. It may be negative."""
    known = sample.cluster >= 0
    outcome = sample.outcome[known]
    clusters, arms = group_codes(sample.cluster[known]), group_codes(sample.arm[known])
    sizes, arm_sizes = np.bincount(clusters), np.bincount(arms)
    between_df, within_df = len(sizes) - len(arm_sizes), len(outcome) - len(sizes)
    if between_df < 1 or within_df < 1:
        return None
    means, arm_means = (
        (np.bincount(clusters, outcome) / sizes)[clusters],
        (np.bincount(arms, outcome) / arm_sizes)[arms],
    )
    between = float(((means - arm_means) ** 2).sum()) / between_df
    within = float(((outcome - means) ** 2).sum()) / within_df
    typical_size = (len(outcome) - float((sizes[clusters] / arm_sizes[arms]).sum())) / between_df
    total = between + (typical_size - 1) * within
    return (between - within) / total if total > 0 else None
