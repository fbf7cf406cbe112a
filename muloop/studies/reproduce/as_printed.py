"""Two methods of Hoang (2014) as they are printed, faults included. They serve only to test the reason for a miss."""

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.tree import DecisionTreeClassifier

from muloop.core.arrays import Floats, Integers
from muloop.decoders.base import Labels
from muloop.decoders.features.acpc import JacobiACPC
from muloop.decoders.features.csp import class_covariances

_ROUNDS = 200


class UnwhitenedJacobi(JacobiACPC):
    """Finds its rotation in the whitened signal, but applies it to the channels themselves."""

    def _fit(self, X: Floats, y: Labels, groups: Integers) -> None:
        super()._fit(X, y, groups)
        variances, axes = np.linalg.eigh(class_covariances(X, y, shrinkage=0, equalise=False).sum(axis=0))
        self.filters_ = self.filters_ @ (axes * np.sqrt(variances.clip(0)))[:, ::-1]


class TwoClassBoosting(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Boosted trees with the weights for two classes, so that a tree which is wrong half the time ends the boosting."""

    def fit(self, X: Floats, y: Integers) -> "TwoClassBoosting":
        """Learn from features, and from classes that are numbered from 0."""
        self.classes_, weights = np.unique(y), np.full(len(y), 1 / len(y))
        self.trees_: list[tuple[float, DecisionTreeClassifier]] = []
        for _ in range(_ROUNDS):
            tree = DecisionTreeClassifier(criterion="entropy", max_depth=3, random_state=0).fit(X, y, weights)
            wrong = tree.predict(X) != y
            if not 0 < (error := weights[wrong].sum()) < 0.5:
                self.trees_ = self.trees_ or [(1.0, tree)]
                break
            say = np.log((1 - error) / error) / 2
            self.trees_.append((say, tree))
            weights = weights * np.exp(np.where(wrong, say, -say))
            weights /= weights.sum()
        return self

    def predict_proba(self, X: Floats) -> Floats:
        """Return each class's share of the weighted vote."""
        votes: Floats = np.sum([say * np.eye(len(self.classes_))[tree.predict(X)] for say, tree in self.trees_], axis=0)
        return votes / sum(say for say, _ in self.trees_)
