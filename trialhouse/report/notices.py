"""What every output must say about the data behind it."""

from trialhouse.study.warehouse import Connection, is_simulated

SIMULATED_NOTICE = "SIMULATED DATA. These numbers describe no real people."


def notices(connection: Connection) -> list[str]:
    """Each starts with a short sentence that can stand alone."""
    return [SIMULATED_NOTICE] * is_simulated(connection)
