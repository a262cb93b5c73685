"""Upwind transport with diffusion in size: ∂N/∂t = -∂(gN)/∂w + ½ ∂²(DN)/∂w² - μN."""

from traitcomm._solve.compiled.jit import Ints, Matrix, Stage, Vector
from traitcomm._solve.compiled.lanes import NEGLIGIBLE, WIDTH, load, store


@Stage
def diffuse_by_meals(
    food: Matrix, hunger: Matrix, clearance: Matrix, predation_diffusion: Matrix,
    external_diffusion: Matrix, diffusion: Matrix, guilds: int, cells: int,
) -> None:  # fmt: skip
    """D = D_ext + α² (1 - f) γ ∫ φ prey wp² dwp, once `food` holds that integral."""
    for guild in range(guilds):
        for j in range(0, cells, WIDTH):
            meals = load(hunger[guild], j) * load(clearance[guild], j) * load(food[guild], j)
            own = load(predation_diffusion[guild], j) * meals
            store(diffusion[guild], j, own + load(external_diffusion[guild], j))


@Stage
def march_diffusing(
    before: Matrix, leaving: Matrix, mortality: Matrix, recruitment: Vector, per_dt: Vector,
    diffusion: Matrix, per_dw: Vector, numbers: Matrix, returning: Vector, guild: Ints,
    entry: Ints, reach: Ints, groups: int,
) -> None:  # fmt: skip
    """An implicit step; at `per_dt` = 0, the steady spectrum.

    The flux out of cell j is g_j N_j - (D_(j+1) N_(j+1) - D_j N_j) / (2 dw_j). The tridiagonal
    system is eliminated by its column sums, so that every term is positive and nothing cancels.
    """
    for group in range(groups):
        new, spreading, first = numbers[group], diffusion[guild[group]], entry[group]
        inflow, lost_share, down = recruitment[group], 0.0, 0.0
        for j in range(first, reach[group]):
            up = leaving[group][j] + 0.5 * spreading[j] * per_dw[j] * per_dw[j]
            lost = per_dt[group] + mortality[group][j] + NEGLIGIBLE + down * lost_share
            staying = 1 / (lost + up)
            new[j] = (per_dt[group] * before[group][j] + inflow) * staying
            inflow, lost_share = up * new[j], lost * staying
            if j + 1 < reach[group]:
                down = 0.5 * spreading[j + 1] * per_dw[j + 1] * per_dw[j]
            returning[j] = down * staying
        above = 0.0
        for j in range(reach[group] - 1, first - 1, -1):
            above = new[j] + returning[j] * above
            new[j] = 0.0 if above < NEGLIGIBLE else above
