"""Rearranges the loop of a long run for speed. Each result keeps its operations and their order, and so its bits.

`graph` writes out the calls and shares equal terms. `packing` finds like operations to do in one vector instruction.
`layout` moves the bus's numbers to suit those, `vectors` prints them, and `order` sorts the statements.
"""
