"""An order of statements that keeps a processor busy, which looks only a short way ahead for work."""

from __future__ import annotations

import heapq
from collections import defaultdict
from dataclasses import dataclass

_PER_CYCLE = 2  # statements that a processor starts


@dataclass(eq=False)
class Statement:
    text: str
    name: str  # of its value; empty for a store
    needs: list[Statement]
    delay: int  # about how many cycles it takes; zero for a load


def ordered(statements: list[Statement]) -> list[str]:
    """Of those whose operands would be done by then, a store goes first, and then the earliest as given.

    That keeps few values waiting in registers. A load comes just before its first use.
    """
    work = [statement for statement in statements if statement.delay]
    users: dict[Statement, list[int]] = defaultdict(list)
    for k, statement in enumerate(work):
        for need in statement.needs:
            users[need].append(k)

    lacking = [sum(need.delay > 0 for need in statement.needs) for statement in work]
    due, now = [0] * len(work), 0
    waiting = [(0, k) for k in range(len(work)) if not lacking[k]]
    ready: list[tuple[bool, int]] = []
    found: dict[Statement, None] = {}
    while ready or waiting:
        now = now + 1 if ready else max(now + 1, waiting[0][0])
        while waiting and waiting[0][0] <= now:
            k = heapq.heappop(waiting)[1]
            heapq.heappush(ready, (bool(work[k].name), k))
        statement = work[heapq.heappop(ready)[-1]]
        found |= dict.fromkeys([*statement.needs, statement])
        for k in users[statement]:
            lacking[k] -= 1
            due[k] = max(due[k], now + statement.delay * _PER_CYCLE)
            if not lacking[k]:
                heapq.heappush(waiting, (due[k], k))
    return [statement.text for statement in found if statement.text]
