"""Fitted scikit-learn classifiers of features, as plain arrays.

scikit-learn does the fitting. Its fitted objects can be stored only by pickle, and only for the version that made
them, so a model keeps these forms instead. The tests hold each equal to its original.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, Protocol

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from muloop.core.arrays import Floats, Integers
from muloop.decoders.base import softmax
from muloop.decoders.storage.portable import Portable

_MARGIN_ODDS = 2.0  # the slope that Platt's scaling usually finds for an SVM's margins


class Fitted(Protocol):
    """A classifier of features that is ready to use."""

    def predict_proba(self, features: Floats) -> Floats:
        """Return probabilities, shape (rows, classes)."""


@dataclass(eq=False)
class Linear(Portable):
    """Log odds that are linear in the features, with a row of weights for each class."""

    weights: Floats
    biases: Floats

    @classmethod
    def of(cls, weights: Floats, biases: Floats) -> "Linear":
        """Return the form for scikit-learn's weights, of which two classes have only one row."""
        if len(weights) > 1:
            return cls(weights, biases)
        return cls(np.vstack([np.zeros_like(weights), weights]), np.append(0.0, biases))

    def predict_proba(self, features: Floats) -> Floats:
        return softmax(features.dot(self.weights.T) + self.biases)


@dataclass(eq=False)
class Gaussians(Portable):
    """A normal distribution for each class. A whitener that is a vector is diagonal."""

    means: Floats
    whiteners: list[Floats]
    biases: Floats

    def predict_proba(self, features: Floats) -> Floats:
        pairs = zip(self.means, self.whiteners, strict=True)
        white = [(features - mean) @ w if w.ndim == 2 else (features - mean) * w for mean, w in pairs]
        return softmax(self.biases - np.column_stack([(each**2).sum(axis=1) for each in white]) / 2)


@dataclass(eq=False)
class Machines(Portable):
    """A support vector machine for each pair of classes. Their margins become odds, which are multiplied."""

    vectors: Floats
    duals: Floats
    biases: Floats
    classes: int
    kernel: str
    gamma: float
    degree: int
    offset: float

    def predict_proba(self, features: Floats) -> Floats:
        if self.kernel == "rbf":
            kernel = np.exp(-self.gamma * cdist(features, self.vectors, "sqeuclidean"))
        else:
            kernel = features @ self.vectors.T
            kernel = kernel if self.kernel == "linear" else (self.gamma * kernel + self.offset) ** self.degree
        log_odds = np.zeros((len(features), self.classes))
        margins = _MARGIN_ODDS * (kernel @ self.duals.T + self.biases)
        for (first, second), margin in zip(combinations(range(self.classes), 2), margins.T, strict=True):
            log_odds[:, first] -= np.logaddexp(0, -margin)
            log_odds[:, second] -= np.logaddexp(0, margin)
        return softmax(log_odds)


@dataclass(eq=False)
class Neighbours(Portable):
    """A vote among the nearest training rows."""

    points: Floats
    votes: Floats
    count: int

    def predict_proba(self, features: Floats) -> Floats:
        nearest = cdist(features, self.points).argsort(axis=1, kind="stable")[:, : self.count]
        shares: Floats = self.votes[nearest].mean(axis=1)
        return shares


@dataclass(eq=False)
class Trees(Portable):
    """Decision trees, in one table of nodes, whose leaves' shares are added up. A leaf is its own child."""

    roots: Integers
    children: Integers
    feature: Integers
    threshold: Floats
    shares: Floats
    depth: int

    @classmethod
    def of(cls, trees: list[Any], votes: Floats | None = None) -> "Trees":
        """Return the form for scikit-learn's trees: their mean probabilities, or their vote with these weights."""
        tables = [tree.tree_ for tree in trees]
        roots = np.cumsum([0, *(table.node_count for table in tables[:-1])])
        children, shares = [], []
        for number, (root, table) in enumerate(zip(roots, tables, strict=True)):
            pairs = np.column_stack([table.children_left, table.children_right])
            children.append(root + np.where(pairs < 0, np.arange(table.node_count)[:, None], pairs))
            own = table.value[:, 0] / table.value[:, 0].sum(axis=1, keepdims=True)
            ballots = np.eye(own.shape[1])[own.argmax(axis=1)]
            shares.append(own / len(trees) if votes is None else ballots * votes[number] / votes.sum())
        feature, threshold = (np.concatenate([getattr(t, name) for t in tables]) for name in ("feature", "threshold"))
        depth = max(table.max_depth for table in tables)
        return cls(roots, np.vstack(children), feature.clip(0), threshold, np.vstack(shares), depth)

    def predict_proba(self, features: Floats) -> Floats:
        rounded, nodes = features.astype(np.float32), np.tile(self.roots, (len(features), 1))  # as scikit-learn does
        for _ in range(self.depth):
            right = np.take_along_axis(rounded, self.feature[nodes], axis=1) > self.threshold[nodes]
            nodes = self.children[nodes, right.astype(int)]
        shares: Floats = self.shares[nodes].sum(axis=1)
        return shares


@dataclass(eq=False)
class Network(Portable):
    """Rectified layers under a linear one."""

    weights: list[Floats]
    biases: list[Floats]

    def predict_proba(self, features: Floats) -> Floats:
        for weights, biases in zip(self.weights[:-1], self.biases, strict=False):
            features = np.maximum(features @ weights + biases, 0)
        scores = features @ self.weights[-1] + self.biases[-1]
        return softmax(scores) if scores.shape[1] > 1 else np.asarray(expit(np.hstack([-scores, scores])))


@dataclass(eq=False)
class Ballot(Portable):
    """The weighted shares of its members' likeliest classes."""

    members: list[Fitted]
    weights: Floats

    def predict_proba(self, features: Floats) -> Floats:
        each = np.array([member.predict_proba(features) for member in self.members])
        shares: Floats = np.average(np.eye(each.shape[2])[each.argmax(axis=2)], axis=0, weights=self.weights)
        return shares


def freeze(model: Any) -> Fitted:
    """Return a fitted classifier as plain arrays. One of another kind is returned as it is, and cannot be saved."""
    match model:
        case LinearDiscriminantAnalysis() | LogisticRegression():
            return Linear.of(model.coef_, model.intercept_)
        case QuadraticDiscriminantAnalysis():
            whiteners = [axes / np.sqrt(scales) for axes, scales in zip(model.rotations_, model.scalings_, strict=True)]
            volumes = np.array([np.log(scales).sum() for scales in model.scalings_])
            return Gaussians(model.means_, whiteners, np.log(model.priors_) - volumes / 2)
        case GaussianNB():
            biases = np.log(model.class_prior_) - np.log(model.var_).sum(axis=1) / 2
            return Gaussians(model.theta_, list(model.var_**-0.5), biases)
        case SVC(kernel="linear" | "poly" | "rbf"):
            return _machines(model)
        case KNeighborsClassifier(weights="uniform", effective_metric_="euclidean"):
            return Neighbours(model._fit_X, np.eye(len(model.classes_))[model._y], model.n_neighbors)
        case DecisionTreeClassifier():
            return Trees.of([model])
        case RandomForestClassifier() | ExtraTreesClassifier():
            return Trees.of(model.estimators_)
        case AdaBoostClassifier():
            weights = model.estimator_weights_[: len(model.estimators_)]
            if isinstance(model.estimators_[0], DecisionTreeClassifier):
                return Trees.of(model.estimators_, weights)
            return Ballot([freeze(member) for member in model.estimators_], weights)
        case MLPClassifier(activation="relu"):
            return Network(model.coefs_, model.intercepts_)
    unchanged: Fitted = model
    return unchanged


def _machines(svm: Any) -> Machines:
    """Unpack libsvm's layout, in which a class's vectors have one row of duals for each other class."""
    count = len(svm.classes_)
    owner = np.repeat(np.arange(count), svm.n_support_)
    pairs = combinations(range(count), 2)
    duals = np.array([(owner == a) * svm.dual_coef_[b - 1] + (owner == b) * svm.dual_coef_[a] for a, b in pairs])
    sign = -1 if count == 2 else 1  # for two classes, scikit-learn turns the sign round
    kernel = (svm.kernel, float(svm._gamma), svm.degree, float(svm.coef0))
    return Machines(svm.support_vectors_, sign * duals, sign * svm.intercept_, count, *kernel)
