"""Ratios from circuits that spread the reference over the entries: phase retrieval, with the noise as one more unknown.

A group's amplitudes are a unit vector a, with the reference's a_0 first, and the ratios are a_j / a_0. Circuit v
applies a known isometry M_v, which shares a_0 among the reference's copies if it has several. Under depolarising noise
of strength λ, the fading, each of its m accepted outcomes k has the chance

    q_vk = (1 - λ) |(M_v a)_k|² + λ / m.

With n_v accepted shots of n in all, and frequencies f_vk, a and λ are fitted by iteratively reweighted least squares:

    χ² = Σ_vk w_vk (f_vk - q_vk)², where w_vk = (n_v / n) / (f_vk + q_vk + 1 / (2 n_v)).
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qgen.decoding.tally import Tally
from qgen.ir.answer_map import AnswerMap, state_of
from qgen.support import Array, Complexes, Reals, norms_of, progress

STEPS = 40
MOST_FADING, DOUBTFUL_FADING, HEAVY_FADING = 0.9, 0.6, 0.4
DOUBTFUL_MISFIT = 0.04  # of χ² beyond sampling's share; a device's noise does not explain more


class View(NamedTuple):
    """How one circuit sees a group of amplitudes, of which the reference's is the first."""

    circuit: str
    places: list[int]  # on the line; the group's hole or particle is found at one of them, and all others are full
    matrix: Complexes  # M, from the group's amplitudes to those outcomes'


def against_spread_reference(
    groups: Sequence[Sequence[View]],
    signs: Reals,
    slots: Sequence[tuple[str, int]],
    hole: bool,
    maps: Mapping[str, AnswerMap],
    tally: Tally,
) -> Array:
    """Each group has a plain view, and then pairs of views that differ in the reference's sign.

    `slots` says which register holds each place of the line.
    """

    def states(view: View) -> list[int]:
        qubits = [maps[view.circuit].registers[name][index] for name, index in slots]
        group = [1 << qubits[place] for place in view.places]
        base = state_of(qubits) - (0 if hole else sum(group))
        return [base ^ bit for bit in group]

    columns: dict[str, dict[int, int]] = {name: {} for name in maps}
    indices = [
        [
            [columns[view.circuit].setdefault(state, len(columns[view.circuit])) for state in states(view)]
            for view in views
        ]
        for views in groups
    ]
    hits = {
        name: tally.of_states(name, maps[name], list(found)) * tally.counts[name].total()
        for name, found in columns.items()
    }
    fits = [
        _fitted(
            [view.matrix for view in views], [hits[view.circuit][:, at] for view, at in zip(views, places, strict=True)]
        )
        for views, places in zip(progress.track(groups, "fitting amplitudes"), indices, strict=True)
    ]
    amplitudes, fading, misfit = zip(*fits, strict=True)
    if np.mean(fading) > DOUBTFUL_FADING:
        tally.doubts.append(
            f"noise has faded {np.mean(fading):.0%} of the accepted shots, so the signal is under the noise"
        )
    elif np.mean(misfit) > DOUBTFUL_MISFIT:
        tally.doubts.append("the read-out circuits disagree with each other; check that each has its own counts")
    reference = np.mean([np.abs(each[:, :1]) for each in amplitudes], axis=0)
    with np.errstate(all="ignore"):
        return np.hstack([np.hstack([each[:, 1:] / each[:, :1] for each in amplitudes]) * signs * reference, reference])


def _against_reference(matrices: Sequence[Array], shares: Sequence[Reals]) -> tuple[Array, Array]:
    """The plain view gives |a_0|², and pairs of views a_0* a_j, as |r + e|² - |r - e|² = 4 Re(r* e)."""
    crossed = sum(
        ((plus - minus) / matrix[:, 0].conj()) @ matrix[:, 1:].conj()
        for matrix, plus, minus in zip(matrices[1::2], shares[1::2], shares[2::2], strict=True)
    )
    return (shares[0] @ (matrices[0][:, :1] != 0)).clip(1e-6), np.asarray(crossed) / 4


def _under_heavy_noise(matrices: Sequence[Array], shares: Sequence[Reals], fitted: Array, fading: Reals) -> Array:
    """Heavy noise is not flat, and the fit takes its peaks for entries. It cancels between the views of a pair."""
    reference, crossed = _against_reference(matrices, shares)
    noise = fading * np.mean(matrices[0][:, 0] != 0)
    if fading[0, 0] < HEAVY_FADING or reference[0, 0] < 2 * noise[0, 0]:
        return fitted
    vector = np.hstack([(reference - noise).clip(1e-6), crossed])
    return np.asarray(vector / norms_of(vector, 1, keepdims=True))


def _first_guess(matrices: Sequence[Array], shares: Sequence[Reals]) -> Array:
    reference, direction = _against_reference(matrices, shares)
    length = norms_of(direction, 1, keepdims=True).clip(1e-300)
    return np.hstack([np.sqrt(reference), direction / length * np.sqrt((1 - reference).clip(0))])


def _fitted(matrices: Sequence[Array], hits: Sequence[Reals]) -> tuple[Array, float, float]:
    """The vector a, the fading λ, and χ² less what sampling alone leaves.

    Each round adds Σ_v M_v† (w_v (f_v - q_v) M_v a) to a, a gradient step as in Wirtinger flow (Candès, Li and
    Soltanolkotabi, arXiv:1407.1065), and takes a damped Gauss-Newton step in λ.
    """
    if len(matrices) == 3:
        matrices = [matrix.real for matrix in matrices]
    totals = [each.sum(axis=1, keepdims=True).clip(1) for each in hits]
    shares, shots = [each / total for each, total in zip(hits, totals, strict=True)], sum(totals)
    vector, fading, even = _first_guess(matrices, shares), np.zeros((len(hits[0]), 1)), 1 / hits[0].shape[1]
    for _ in range(STEPS):
        step, gradient, curvature, misfit = 0, 0, 1e-300, 0
        for matrix, share, total in zip(matrices, shares, totals, strict=True):
            seen = vector @ matrix.T
            chances = np.abs(seen) ** 2
            slope = even - chances  # dq / dλ
            model = chances + fading * slope
            weights = total / shots / (share + model + 0.5 / total)
            residuals = (share - model) * weights
            step = step + (residuals * seen) @ matrix.conj()
            gradient += (residuals * slope).sum(axis=1)
            curvature += (weights * slope**2).sum(axis=1)
            misfit += (residuals * (share - model))[0].sum()
        vector = vector + step
        vector /= np.sqrt((np.abs(vector) ** 2).sum(axis=1, keepdims=True))
        fading = np.clip(fading + np.asarray(gradient / (curvature + 1e-3))[:, None], 0, MOST_FADING)
    vector = _under_heavy_noise(matrices, shares, vector, fading)
    return vector, float(fading[0, 0]), float(misfit - 2 * len(matrices) / even / np.ravel(shots)[0])
