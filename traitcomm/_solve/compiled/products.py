"""Products of matrices and rows."""

from traitcomm._arrays import FloatArray
from traitcomm._solve.compiled.jit import kernel
from traitcomm._solve.compiled.lanes import WIDTH, Lanes, filled, load, spread, store
from traitcomm._solve.compiled.layout import Convolution


@kernel
def convolve(convolution: Convolution, stages: FloatArray) -> None:
    blocks, weights, start, stop = convolution
    clear(stages[start:stop])
    for block in range(len(blocks)):
        count, output, first, at = (
            blocks[block, 0],
            blocks[block, 1],
            blocks[block, 2],
            blocks[block, 3],
        )
        apart, shift, step = blocks[block, 4], blocks[block, 5], blocks[block, 6]
        # Always four sums, so that no addition waits for the one before it.
        a = b = c = d = filled(0.0)
        if shift:
            for k in range(first, first + count):
                shared = load(weights, at)
                a = a + shared * spread(stages, k)
                b = b + shared * spread(stages, k + shift)
                c = c + shared * spread(stages, k + 2 * shift)
                d = d + shared * spread(stages, k + 3 * shift)
                at += step
            add_to(stages, output, a)
            add_to(stages, output + apart, b)
            add_to(stages, output + 2 * apart, c)
            add_to(stages, output + 3 * apart, d)
            continue
        for four in range(count >> 2):
            k = first + 4 * four
            a = a + load(weights, at) * spread(stages, k)
            b = b + load(weights, at + step) * spread(stages, k + 1)
            c = c + load(weights, at + 2 * step) * spread(stages, k + 2)
            d = d + load(weights, at + 3 * step) * spread(stages, k + 3)
            at += 4 * step
        for k in range(first + (count & ~3), first + count):
            b = b + load(weights, at) * spread(stages, k)
            at += step
        add_to(stages, output, (a + b) + (c + d))


@kernel
def mix(shares: FloatArray, rows: FloatArray, start: int, cells: int, mixed: FloatArray) -> None:
    """mixed[i, j] = Σ_k shares[i, k] rows[k, start + j], for four i at once."""
    last = len(shares) - 1
    if last == 0:
        for j in range(0, cells, WIDTH):
            store(mixed[0], j, shares[0, 0] * load(rows[0], start + j))
        return
    for i0 in range(0, last + 1, 4):
        i1, i2, i3 = min(i0 + 1, last), min(i0 + 2, last), min(i0 + 3, last)
        for j in range(0, cells, WIDTH):
            a = b = c = d = filled(0.0)
            for k in range(last + 1):
                shared = load(rows[k], start + j)
                a = a + shared * spread(shares[i0], k)
                b = b + shared * spread(shares[i1], k)
                c = c + shared * spread(shares[i2], k)
                d = d + shared * spread(shares[i3], k)
            store(mixed[i0], j, a)
            store(mixed[i1], j, b)
            store(mixed[i2], j, c)
            store(mixed[i3], j, d)


@kernel
def add_to(row: FloatArray, cell: int, value: Lanes) -> None:
    store(row, cell, load(row, cell) + value)


@kernel
def clear(row: FloatArray) -> None:
    for j in range(0, len(row), WIDTH):
        store(row, j, filled(0.0))
