"""Finds the measures that tell the arm although none of their parts does, as a long scale may."""

from collections.abc import Iterator

import duckdb

from trialhouse.blinding.disguise import Disguise
from trialhouse.blinding.giveaways import tells_arm
from trialhouse.sql import quoted

_MODELS = (
    *("stg_where_rows", "stg_roster", "stg_answers", "stg_records", "stg_corrections"),
    *("int_participants", "int_log_rows", "int_source_rows", "int_received", "int_coded"),
    *("int_consistent", "int_edited", "int_measured"),
)
# A plain mean ranks people nearly as a fitted score does, and needs no estimator.
_STAND_INS = """
    create macro score_scale(settings, answers, is_fitted) as
        {'scores': list_transform(answers, lambda own: [list_avg(own)]), 'model': '{}'};
    create macro inverse_covariance_weights(parts) as list_transform(parts[1], lambda part: 1.0)
"""


def telling_measures(disguise: Disguise) -> Iterator[tuple[str, str]]:
    """Each measure and wave, as the models would build it from the rows as they now stand."""
    landed, true = disguise.landed, disguise.arms.true
    if not disguise.plan.measures:
        return
    landed.store()
    # The study's own models cannot be built here, so their measures are not tested.
    own = [f"null as {quoted(f'{n}:own')}" for n, m in disguise.plan.measures.items() if m.model]
    columns = ", ".join(["'' as participant_id", "'' as wave", *own])
    landed.connection.execute(
        f"create schema intermediate; create table intermediate.own_measures as select {columns}"
    ).fetchall()
    try:
        landed.connection.execute(_STAND_INS).fetchall()
        landed.build(_MODELS)
    except duckdb.Error:
        # The plan fails on this data, as dbt will go on to say. No measure is then written.
        return
    for name in disguise.plan.measures:
        values = landed.connection.execute(
            f"select wave, list(participant_id), list({quoted(name)}::varchar) "
            "from intermediate.int_measured group by wave order by wave"
        ).fetchall()
        for wave, people, texts in values:
            if tells_arm(
                (text, true[who]) for who, text in zip(people, texts, strict=True) if who in true
            ):
                yield name, wave
