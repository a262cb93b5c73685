"""Prey switching: predators take more than their share of the common groups."""

from traitcomm._solve.compiled.jit import Matrix, Stage, Vector


@Stage
def switch_prey(
    numbers: Matrix, strength: Vector, vulnerability: Matrix, groups: int, cells: int
) -> None:
    """e_j = p_j^s / Σ p_k^(1+s), with p the groups' shares of a cell. It is 1 in an empty cell."""
    s = strength[0]
    for j in range(cells):
        most = 0.0
        for group in range(groups):
            most = max(most, numbers[group][j])
        if most == 0:
            for group in range(groups):
                vulnerability[group][j] = 1.0
            continue
        # Relative to the commonest group, so that no strength can make every power underflow.
        present = weighted = 0.0
        for group in range(groups):
            share = max(numbers[group][j], 0.0) / most
            favour = share if s == 1 or share == 0 else share**s
            vulnerability[group][j] = favour
            present += share
            weighted += favour * share
        for group in range(groups):
            vulnerability[group][j] *= present / weighted
