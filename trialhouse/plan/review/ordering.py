"""Orders things that depend on each other."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter


def in_rounds(needs: Mapping[str, set[str]]) -> Iterator[list[list[str]]]:
    """Yield rounds of groups. A group needs only itself and earlier rounds.

    A group of several names is a cycle. Needs that are not keys of `needs` are met from the start.
    """
    position = {name: index for index, name in enumerate(needs)}
    leader = {name: name for name in needs}
    while True:
        graph: dict[str, set[str]] = {leader[name]: set() for name in needs}
        for name, needed in needs.items():
            graph[leader[name]] |= {leader[each] for each in needed if each in leader}
            graph[leader[name]].discard(leader[name])
        sorter = TopologicalSorter(graph)
        try:
            sorter.prepare()
            break
        except CycleError as error:
            cycle = error.args[1]
            leader = {name: cycle[0] if old in cycle else old for name, old in leader.items()}
    members: dict[str, list[str]] = {}
    for name in needs:
        members.setdefault(leader[name], []).append(name)
    while ready := sorter.get_ready():
        yield sorted((members[name] for name in ready), key=lambda group: position[group[0]])
        sorter.done(*ready)
