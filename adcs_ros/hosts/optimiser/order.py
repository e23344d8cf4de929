"""An order of statements that keeps a processor busy, which looks only a short way ahead for work."""

from __future__ import annotations

import heapq
from collections import Counter
from dataclasses import dataclass

_PER_CYCLE = 2  # statements that a processor starts


@dataclass(eq=False)
class Statement:
    text: str  # empty for a value that is written out where it is used
    name: str  # of its value; empty for a store
    needs: list[Statement]
    delay: int  # about how many cycles it takes; zero for a load


def ordered(statements: list[Statement]) -> list[str]:
    """Each stands far enough before its users to be done in time, and otherwise as near to its given place as it can.

    That keeps few values waiting in registers. The order is built from its end. A load comes just before its first
    user, and a store just after what it needs.
    """
    number = {statement: k for k, statement in enumerate(statements)}

    def ranked(statement: Statement) -> tuple[bool, int, int]:
        place = number[statement] if statement.name else max(number.get(need, 0) for need in statement.needs)
        return statement.delay > 0, -place, -number[statement]

    users = Counter(need for statement in statements for need in statement.needs)
    ready = sorted(ranked(statement) for statement in statements if not users[statement])
    waiting: list[tuple[int, int]] = []
    due: Counter[Statement] = Counter()
    now, found = 0, []
    while ready or waiting:
        now = now + 1 if ready else max(now + 1, waiting[0][0])
        while waiting and waiting[0][0] <= now:
            heapq.heappush(ready, ranked(statements[heapq.heappop(waiting)[1]]))
        statement = statements[-heapq.heappop(ready)[-1]]
        found.append(statement.text)
        for need in statement.needs:
            users[need] -= 1
            due[need] = max(due[need], now + 1 + need.delay * _PER_CYCLE)
            if need.text and not users[need]:
                heapq.heappush(waiting, (due[need], number[need]))
    return found[::-1]
