"""Products of matrices and rows."""

from traitcomm._solve.compiled.jit import Ints, Matrix, Stage, Vector, kernel
from traitcomm._solve.compiled.lanes import (
    WIDE_REGISTERS,
    WIDTH,
    Lanes,
    filled,
    load,
    spread,
    store,
    total,
)


@Stage
def convolve(
    blocks: Ints, size: int, weights: Vector, start: int, stop: int, buffer: Vector
) -> None:
    """Banded products within the buffer; see `banded.Convolution`."""
    for j in range(start, stop, WIDTH):
        store(buffer, j, filled(0.0))
    for row in range(0, size, 7):
        count, output, first, at = blocks[row], blocks[row + 1], blocks[row + 2], blocks[row + 3]
        apart, shift, step = blocks[row + 4], blocks[row + 5], blocks[row + 6]
        # Always four sums, so that no addition waits for the one before it.
        a = b = c = d = filled(0.0)
        if shift:
            if WIDE_REGISTERS and step == -1:
                # Inputs eight apart go together, since they share three of their four loads.
                e = f = g = h = filled(0.0)
                for _ in range(count >> 4):
                    for k in range(WIDTH):
                        near, far = load(weights, at - k), load(weights, at - k - WIDTH)
                        one, two = spread(buffer, first + k + 8), spread(buffer, first + k + 16)
                        three = spread(buffer, first + k + 24)
                        a, e = a + near * spread(buffer, first + k), e + far * one
                        b, f = b + near * one, f + far * two
                        c, g = c + near * two, g + far * three
                        d, h = d + near * three, h + far * spread(buffer, first + k + 32)
                    first, at = first + 2 * WIDTH, at - 2 * WIDTH
                a, b, c, d, count = a + e, b + f, c + g, d + h, count & 15
            for k in range(first, first + count):
                shared = load(weights, at)
                a = a + shared * spread(buffer, k)
                b = b + shared * spread(buffer, k + shift)
                c = c + shared * spread(buffer, k + 2 * shift)
                d = d + shared * spread(buffer, k + 3 * shift)
                at += step
            add_to(buffer, output, a)
            add_to(buffer, output + apart, b)
            add_to(buffer, output + 2 * apart, c)
            add_to(buffer, output + 3 * apart, d)
            continue
        for four in range(count >> 2):
            k = first + 4 * four
            a = a + load(weights, at) * spread(buffer, k)
            b = b + load(weights, at + step) * spread(buffer, k + 1)
            c = c + load(weights, at + 2 * step) * spread(buffer, k + 2)
            d = d + load(weights, at + 3 * step) * spread(buffer, k + 3)
            at += 4 * step
        for k in range(first + (count & ~3), first + count):
            b = b + load(weights, at) * spread(buffer, k)
            at += step
        add_to(buffer, output, (a + b) + (c + d))


@Stage
def mix(shares: Matrix, rows: Matrix, inputs: int, mixed: Matrix, outputs: int, cells: int) -> None:
    """mixed[i, j] = Σ_k shares[i, k] rows[k, j], for four i at once."""
    last = outputs - 1
    if last == 0:
        for j in range(0, cells, WIDTH):
            a = filled(0.0)
            for k in range(inputs):
                a = a + load(rows[k], j) * spread(shares[0], k)
            store(mixed[0], j, a)
        return
    for i0 in range(0, outputs, 4):
        i1, i2, i3 = min(i0 + 1, last), min(i0 + 2, last), min(i0 + 3, last)
        paired = (cells + WIDTH - 1) // (2 * WIDTH) * 2 * WIDTH if WIDE_REGISTERS else 0
        if WIDE_REGISTERS:
            for j in range(0, paired, 2 * WIDTH):
                a = b = c = d = e = f = g = h = filled(0.0)
                for k in range(inputs):
                    low, high = load(rows[k], j), load(rows[k], j + WIDTH)
                    a, e = a + low * spread(shares[i0], k), e + high * spread(shares[i0], k)
                    b, f = b + low * spread(shares[i1], k), f + high * spread(shares[i1], k)
                    c, g = c + low * spread(shares[i2], k), g + high * spread(shares[i2], k)
                    d, h = d + low * spread(shares[i3], k), h + high * spread(shares[i3], k)
                for i, low, high in ((i0, a, e), (i1, b, f), (i2, c, g), (i3, d, h)):
                    store(mixed[i], j, low)
                    store(mixed[i], j + WIDTH, high)
        for j in range(paired, cells, WIDTH):
            a = b = c = d = filled(0.0)
            for k in range(inputs):
                shared = load(rows[k], j)
                a = a + shared * spread(shares[i0], k)
                b = b + shared * spread(shares[i1], k)
                c = c + shared * spread(shares[i2], k)
                d = d + shared * spread(shares[i3], k)
            store(mixed[i0], j, a)
            store(mixed[i1], j, b)
            store(mixed[i2], j, c)
            store(mixed[i3], j, d)


@Stage
def multiply(first: Matrix, second: Matrix, product: Matrix, rows: int, cells: int) -> None:
    for row in range(rows):
        a, b, target = first[row], second[row], product[row]
        for j in range(0, cells, WIDTH):
            store(target, j, load(a, j) * load(b, j))


@Stage
def add_rows(source: Matrix, target: Matrix, rows: int, cells: int) -> None:
    for row in range(rows):
        for j in range(0, cells, WIDTH):
            add_to(target[row], j, load(source[row], j))


@Stage
def blend(
    first: Matrix, second: Matrix, share: Vector, blended: Matrix, rows: int, reach: Ints
) -> None:
    """(1 - share) first + share second."""
    late = share[0]
    for row in range(rows):
        a, b, target = first[row], second[row], blended[row]
        for j in range(0, reach[row], WIDTH):
            store(target, j, (1 - late) * load(a, j) + late * load(b, j))


@Stage
def tally(
    rate: Matrix, numbers: Matrix, w: Vector, span: Vector, sums: Vector, groups: int, reach: Ints
) -> None:
    """Add the biomass that a mortality takes over a span of time."""
    for group in range(groups):
        taking, own, taken = rate[group], numbers[group], filled(0.0)
        for j in range(0, reach[group], WIDTH):
            taken = taken + load(taking, j) * load(w, j) * load(own, j)
        sums[group] += span[0] * total(taken)


@Stage
def copy_rows(
    source: Matrix, target: Matrix, rows: int, cells: int, place: Ints, stride: int
) -> None:
    """Between rows that need no padding. Each target is `place` strides further on."""
    start, whole = place[0] * stride, cells // WIDTH * WIDTH
    for row in range(rows):
        values, copied = source[row], target[row]
        for j in range(0, whole, WIDTH):
            store(copied, start + j, load(values, j))
        for j in range(whole, cells):
            copied[start + j] = values[j]


@kernel
def add_to(row: Vector, cell: int, value: Lanes) -> None:
    store(row, cell, load(row, cell) + value)
