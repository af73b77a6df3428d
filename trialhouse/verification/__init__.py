"""A second programmer: refits the benchmark estimates from the marts, with nothing from `stats`."""
