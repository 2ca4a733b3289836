"""The models as second-order cone programs for Clarabel's Python build."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

import nlh

from .inputs import Image


@dataclass(frozen=True)
class Norms:
    """A weighted sum over pixels of the norm of the `components`, matrices with a row for each pixel."""

    weights: Image
    components: list[Any]

    def cost(self, unknowns: Image) -> float:
        return float(self.weights @ np.sqrt(sum((part @ unknowns) ** 2 for part in self.components)))


def nonlocal_hessian(image: Image, alpha: float, gamma: float) -> list[Norms]:
    matrix = nlh.hessian_matrix(image, gamma)
    return [Norms(alpha * nlh.neighbourhoods(image, gamma).omega.ravel(), [matrix[k::3] for k in range(3)])]


def tgv(side: int, alpha1: float, alpha0: float) -> list[Norms]:
    """Over (u, w₁, w₂), on a square."""
    eye, exists = sparse.identity(side), sparse.diags((np.arange(side) < side - 1).astype(float))
    forward = exists @ (sparse.eye(side, k=1) - eye)
    backward = sparse.diags((np.arange(side) > 0).astype(float)) @ exists @ (eye - sparse.eye(side, k=-1))
    kron, zero = sparse.kron, sparse.csr_array((side * side, side * side))
    first = [[kron(eye, forward), -kron(eye, exists), zero], [kron(forward, eye), zero, -kron(exists, eye)]]
    mixed = [zero, kron(forward, exists) / np.sqrt(2), kron(exists, forward) / np.sqrt(2)]
    second = [[zero, kron(eye, backward), zero], mixed, [zero, zero, kron(backward, eye)]]
    return [
        Norms(np.full(side * side, alpha), [sparse.hstack(blocks).tocsr() for blocks in rows])
        for alpha, rows in [(alpha1, first), (alpha0, second)]
    ]


def solve(image: Image, terms: list[Norms], tolerance: float, back_end: str) -> tuple[float, float]:
    """Clarabel's seconds, without those of stating the problem, and the energy that it reaches."""
    pixels, unknowns = image.size, terms[0].components[0].shape[1]
    bounds, blocks, cones = len(terms) * pixels, [], []
    for number, term in enumerate(terms):
        size = 1 + len(term.components)
        head = sparse.eye(pixels, unknowns + bounds, k=unknowns + number * pixels)
        tails = [sparse.hstack([part, sparse.csr_array((pixels, bounds))]) for part in term.components]
        blocks.append(
            sparse.vstack([head, *tails]).tocsr()[np.arange(size * pixels).reshape(size, pixels).T.ravel()]
        )
        cones += [clarabel.SecondOrderConeT(size)] * pixels
    operator = sparse.csc_matrix(sparse.vstack(blocks))
    operator.eliminate_zeros()
    # The unknown is u − g, so that the objective is the energy itself and its relative gap is ours.
    origin = np.concatenate([image.ravel(), np.zeros(unknowns + bounds - pixels)])
    quadratic = sparse.csc_matrix(sparse.diags(2.0 * (np.arange(unknowns + bounds) < pixels)))
    linear = np.concatenate([np.zeros(unknowns), *(term.weights for term in terms)])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_rel, settings.tol_feas = False, tolerance, tolerance
    settings.direct_solve_method = back_end
    began = time.perf_counter()
    solution = clarabel.DefaultSolver(
        quadratic, linear, -operator, operator @ origin, cones, settings
    ).solve()
    seconds, change = time.perf_counter() - began, np.array(solution.x)[:unknowns]
    return seconds, float(np.sum(change[:pixels] ** 2)) + sum(
        term.cost(origin[:unknowns] + change) for term in terms
    )
