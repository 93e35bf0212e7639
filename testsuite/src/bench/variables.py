"""Run within gdb: writes the numeric variables at the first arrival at sampled lines to the file `values`."""

from collections.abc import Iterator

import gdb

NUMBERS = (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_ENUM, gdb.TYPE_CODE_BOOL, gdb.TYPE_CODE_CHAR)
UNINITIALISED = 0xFE


def visible(frame: gdb.Frame) -> Iterator[gdb.Symbol]:
    """The variables of the innermost function that no other hides."""
    block, seen = frame.block(), set()
    while block is not None:
        for symbol in block:
            if (symbol.is_variable or symbol.is_argument) and symbol.name not in seen:
                seen.add(symbol.name)
                yield symbol
        block = None if block.function else block.superblock


def number(symbol: gdb.Symbol, frame: gdb.Frame) -> int | None:
    """The value as bits, if it is known and initialised."""
    if symbol.type.strip_typedefs().code not in NUMBERS:
        return None
    size = symbol.type.sizeof
    try:
        bits = int(symbol.value(frame)) % 256**size
    except gdb.error:
        return None
    return None if bits.to_bytes(size, "little") == bytes([UNINITIALISED]) * size else bits


def sample(every: int, arguments: str, files: list[str]) -> None:
    """A line counts only if the breakpoint stays on it."""
    places: dict[int, str] = {}
    gdb.execute("set breakpoint always-inserted on")
    gdb.execute(f"starti {arguments}")
    for file in files:
        try:
            table = gdb.decode_line(f"{file}:1")[1][0].symtab.linetable()
        except gdb.error:  # It has only data.
            continue
        for line in sorted(line for line in set(table.source_lines()) if line > 0 and line % every == 0):
            point = gdb.Breakpoint(f"{file}:{line}", internal=True)
            if all(location.source and location.source[1] == line for location in point.locations):
                places[point.number] = f"{file}:{line}"
            else:
                point.delete()
    stops: list[gdb.Breakpoint] = []
    gdb.events.stop.connect(lambda event: stops.extend(getattr(event, "breakpoints", [])))
    with open("values", "w", encoding="utf-8") as output:
        gdb.execute("continue")
        while gdb.selected_inferior().pid:
            frame = gdb.newest_frame()
            values = [(symbol.name, number(symbol, frame)) for symbol in visible(frame)]
            for point in stops:
                place = places[point.number]
                output.writelines(f"{place} {frame.name()} {name}={bits}\n" for name, bits in values if bits is not None)
                point.delete()
            stops.clear()
            gdb.execute("continue")
