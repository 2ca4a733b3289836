import numpy as np
import pytest

import nlh


def test_the_matrix_gives_the_reported_energy(pair):
    _, noisy = pair()
    result, report = nlh.denoise(noisy, model="nlh", alpha=0.2, gamma=0.003, report=True)
    norms = np.linalg.norm((nlh.hessian_matrix(noisy, 0.003) @ result.ravel()).reshape(-1, 3), axis=1)
    energy = np.sum((result - noisy) ** 2) + 0.2 * nlh.neighbourhoods(noisy, 0.003).omega.ravel() @ norms
    assert energy == pytest.approx(report["energy"], rel=1e-5)


def test_neighbours_stay_on_their_side_of_a_jump():
    step = np.repeat([[0.0] * 6 + [1.0] * 6], 12, axis=0)
    step[0, 0] = np.nan
    indices = nlh.neighbourhoods(step, 0.01, neighbours=8).indices
    assert indices.shape == (12, 12, 8) and (indices[0, 0] == -1).all()
    assert (step.ravel()[indices[1:]] == step[1:, :, None]).all()


def test_a_quadratic_has_its_derivatives():
    y, x = np.mgrid[:9, :9]
    found = nlh.derivatives(x * x + 3.0 * x * y, 1.0, guide=np.zeros((9, 9)))
    np.testing.assert_allclose(found.hessian[4, 5], [2, 3, 0], atol=1e-12)
    np.testing.assert_allclose(found.gradient[4, 5], [22, 15])


def test_measures(pair):
    metrics = nlh.compare(np.zeros((16, 16), "u1"), np.full((16, 16), 170, "u1"))
    assert (metrics.psnr, metrics.range, metrics.max_error) == (pytest.approx(20 * np.log10(1.5)), 255, 170)
    assert metrics.ssim == pytest.approx(2.55**2 / (170**2 + 2.55**2))
    assert nlh.estimate_noise(pair(128, 128)[1]) == pytest.approx(0.05, rel=0.04)
