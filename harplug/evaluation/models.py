"""The little that is asked of scikit-learn. Whatever is fitted sees the training rows alone."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import r2_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import LinearSVC

from harplug.aliases import Array
from harplug.evaluation.studies import Texts

# Each round of the elimination drops this share of the features that are left.
DROPPED = 0.1


def classifier(model: str, seed: int) -> Any:
    """The SVM gets the range −1 to 1, as the data set's authors gave theirs."""
    filling = SimpleImputer(keep_empty_features=True)
    if model == "svm":
        return make_pipeline(filling, MinMaxScaler((-1, 1)), LinearSVC(C=1, random_state=seed))
    return make_pipeline(filling, StandardScaler(), LogisticRegression(C=0.1, max_iter=2000))


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        yield


def predict(model: str, seed: int, train: Array, labels: Texts, test: Array) -> Texts:
    with _quietly():
        return np.asarray(classifier(model, seed).fit(train, labels).predict(test))


def best_columns(model: str, seed: int, values: Array, labels: Texts, keep: int) -> NDArray[np.intp]:
    """Picks `keep` columns by recursive elimination, in steps that shrink as the features do."""
    columns = np.arange(values.shape[1])
    while len(columns) > keep:
        with _quietly():
            weights = np.square(classifier(model, seed).fit(values[:, columns], labels)[-1].coef_).sum(axis=0)
        left = max(keep, min(len(columns) - 1, round(len(columns) * (1 - DROPPED))))
        columns = np.sort(columns[np.argsort(-weights, kind="stable")[:left]])
    return columns


def explained(others: Array, added: Array, train: NDArray[np.bool_], test: NDArray[np.bool_]) -> Array:
    """For each added feature, the share of its variance on the test rows that the others predict linearly."""
    added = SimpleImputer(keep_empty_features=True).fit(added[train]).transform(added)
    ridge = make_pipeline(SimpleImputer(keep_empty_features=True), StandardScaler(), Ridge())
    guesses = ridge.fit(others[train], added[train]).predict(others[test])
    return np.asarray(r2_score(added[test], guesses, multioutput="raw_values"))
