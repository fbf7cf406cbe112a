import numpy as np
import pytest
from pyriemann import classification
from pyriemann.estimation import Covariances
from pyriemann.geometry.distance import distance_riemann
from pyriemann.geometry.mean import mean_riemann
from pyriemann.spatialfilters import CSP
from pyriemann.tangentspace import TangentSpace
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from muloop import InputError
from muloop.core.settings import parse_labels
from muloop.decoders import CSPLDA, MDM, SignalPath, TangentLR
from muloop.decoders.features.spd import mean_whitener, on_eigenvalues
from muloop.decoders.training import held_out_outputs
from muloop.loop.synthesis import HANDS, synthesize

PYRIEMANN = [
    (CSPLDA(), [CSP(6), LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")]),
    (TangentLR(), [TangentSpace(), LogisticRegression(max_iter=1000)]),
    (MDM(), [classification.MDM()]),
]


def trials(classes):
    rng = np.random.default_rng(0)
    y = np.arange(60) % classes
    sources = rng.standard_normal((60, 8, 100))
    sources[np.arange(60), y] *= 0.85
    return rng.standard_normal((8, 8)) @ sources, y


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize(("ours", "steps"), PYRIEMANN)
def test_probabilities_equal_those_of_the_pyriemann_pipeline(ours, steps, classes):
    X, y = trials(classes)
    theirs = clone(make_pipeline(Covariances("oas"), *steps)).fit(X[:48], y[:48])
    assert np.allclose(clone(ours).fit(X[:48], y[:48]).predict_proba(X[48:]), theirs.predict_proba(X[48:]), atol=1e-6)


def test_trials_of_another_montage_are_refused():
    X, y = trials(2)
    with pytest.raises(InputError, match="got 7 channels, but the decoder was fitted on 8"):
        MDM().fit(X, y).predict(X[:, 1:])


@pytest.mark.parametrize("spread", [0.05, 0.3, 1.2])
def test_the_mean_lies_as_near_pyriemanns_however_far_the_matrices_lie_apart(spread):
    halves = np.random.default_rng(0).normal(0, spread, (30, 8, 8))
    covariances = on_eigenvalues(np.exp, halves + halves.swapaxes(1, 2))
    whitener = mean_whitener(covariances)
    assert distance_riemann(np.linalg.inv(whitener @ whitener), mean_riemann(covariances, maxiter=500)) < 0.01


@pytest.mark.parametrize("kind", [CSPLDA, TangentLR, MDM])
def test_folds_that_share_their_covariances_give_what_folds_of_windows_give(kind):
    class ByWindow(kind):
        pass

    run, hands = synthesize("good", ["C3", "Cz", "C4"], "left_hand,right_hand,feet", 8), parse_labels(HANDS)
    quick, plain = (held_out_outputs(each(), [run], hands, SignalPath()) for each in (kind, ByWindow))
    assert [label for label, _ in quick] == [label for label, _ in plain]
    assert np.allclose([outputs for _, outputs in quick], [outputs for _, outputs in plain])


def test_a_bad_setting_is_refused_in_folds_that_share_their_covariances():
    run = synthesize("good", ["C3", "C4"], HANDS, 8)
    with pytest.raises(InputError, match="TangentLR could not be fitted"):
        held_out_outputs(TangentLR(C=-1.0), [run], parse_labels(HANDS), SignalPath())
