"""What every output must say about the data behind it."""

from trialhouse.study.warehouse import Connection, is_blind, is_simulated

SIMULATED_NOTICE = "SIMULATED DATA. These numbers describe no real people."
BLIND_NOTICE = "BLIND. The arms were drawn afresh, so no comparison of them means anything."


def notices(connection: Connection) -> list[str]:
    """Each starts with a short sentence that can stand alone."""
    applies = {SIMULATED_NOTICE: is_simulated(connection), BLIND_NOTICE: is_blind(connection)}
    return [notice for notice in applies if applies[notice]]


def headlines(connection: Connection) -> list[str]:
    """The first sentence of each notice."""
    return [notice.split(".")[0] + "." for notice in notices(connection)]
