"""`evaluate`: is a feature worth having?"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from harplug.aliases import PathLike
from harplug.choosing import Select, Wishes
from harplug.errors import InputError, require, warn
from harplug.evaluation.results import Evaluation, Score, draw
from harplug.evaluation.studies import Fold, Study, Texts, folds_of, joined, read_study
from harplug.files.output import protect, write_files
from harplug.files.pictures import new_figure, save_figure
from harplug.naming.styles import names_of
from harplug.spec.loading import Plugins, SpecLike
from harplug.tables.table import Table

MODELS = {"svm": "a linear SVM (C = 1)", "logistic": "standardised logistic regression (C = 0.1)"}
DRAWS = 2000

Given = PathLike | Table


def evaluate(
    *tables: Given | Iterable[Given],
    test: Given | Iterable[Given] | None = None,
    keep: int | None = None,
    output: PathLike | None = None,
    classes: Mapping[str, Sequence[str]] | None = None,
    model: str = "svm",
    folds: int | None = None,
    seed: int = 0,
    plot: PathLike | None = None,
    spec: SpecLike | None = None,
    select: Select = None,
    plugins: Plugins = (),
) -> Evaluation:
    """Score a linear classifier on labelled tables or the published data set, always split by subject.

    Several tables must be of the same windows, and each is compared with the first. It needs the `sklearn`
    extra.

    Args:
        test: Another study's table to test on: one for all the tables, or one for each.
        keep: Also pick so many of the last table's features, on the training subjects alone, and score those.
        output: A file for the names that `keep` picks, as `select` takes it.
        classes: The only classes to use, each with the activities that it stands for.
        model: "svm" or "logistic".
        folds: How many folds of subjects. By default the published split where there is one, and else 5.
        plot: A .png, .svg or .pdf file for the confusion matrices.
    """
    require("sklearn", "sklearn")
    given, tests, wishes = (
        _listed(tables),
        _listed([] if test is None else [test]),
        Wishes(spec, plugins, select),
    )
    if model not in MODELS:
        raise InputError(f"model is {model!r}; choose from {', '.join(MODELS)}")
    if not given or len(tests) not in (0, 1, len(given)):
        raise InputError("give at least one table, and to test on either one table or one for each")
    if (output and not keep) or (keep is not None and keep < 1):
        raise InputError("-o writes the features that --keep N picks, and N must be at least 1")
    figure = new_figure(Path(plot)) if plot else None
    studies = [read_study(one, wishes, classes or {}, f"table {at}") for at, one in enumerate(given, 1)]
    others = [read_study(one, wishes, classes or {}, "the test table") for one in tests]
    protect(
        map(Path, filter(None, [output, plot])),
        [file for study in (*studies, *others) for file in study.files],
    )
    if others:
        pairs = [joined(study, others[at % len(others)]) for at, study in enumerate(studies)]
        studies, splits, split = (
            [both for both, _ in pairs],
            [pairs[0][1]],
            f"all of its subjects, tested on {others[0].name}",
        )
    else:
        splits, split = folds_of(studies[0], folds, seed)
    _check_alike(studies, splits)
    result = _scored(studies, splits, split, model, seed, keep)
    if output:
        write_files(Path(), {os.fspath(output): "".join(f"{name}\n" for name in result.kept)})
    if plot:
        draw(result, figure)
        save_figure(figure, Path(plot))
    return result


def _listed(items: Sequence[Any]) -> list[Given]:
    """A data frame can be iterated too, but is passed on whole, to be refused."""
    listed: list[Given] = []
    for item in items:
        is_list = isinstance(item, Iterable) and not isinstance(item, str) and not hasattr(item, "columns")
        listed += list(item) if is_list else [item]
    return listed


def _check_alike(studies: Sequence[Study], splits: Sequence[Fold]) -> None:
    first = studies[0]
    for study in studies[1:]:
        if not (
            np.array_equal(study.subjects, first.subjects)
            and np.array_equal(study.activities, first.activities)
        ):
            raise InputError(
                f"{study.name} and {first.name} are not of the same windows in the same order, "
                "so they cannot be compared"
            )
    if any(len(np.unique(first.activities[train])) < 2 for train, _ in splits):
        raise InputError(
            f"{first.name}: the training subjects have only one activity, so there is nothing to tell apart"
        )


def _scored(
    studies: Sequence[Study], splits: Sequence[Fold], split: str, model: str, seed: int, keep: int | None
) -> Evaluation:
    from harplug.evaluation import models

    first, last = studies[0], studies[-1]
    tested = np.concatenate([np.flatnonzero(test) for _, test in splits])
    truth, subjects, activities = (
        first.activities[tested],
        first.subjects[tested],
        np.unique(first.activities),
    )

    def guess(study: Study, picks: Sequence[slice | np.ndarray]) -> Texts:
        parts = [
            models.predict(
                model,
                seed,
                study.values[train][:, pick],
                study.activities[train],
                study.values[test][:, pick],
            )
            for (train, test), pick in zip(splits, picks, strict=True)
        ]
        return np.concatenate(parts)

    guesses = [guess(study, [slice(None)] * len(splits)) for study in studies]
    scores = [
        _score(s.name, s.values.shape[1], truth, g, activities) for s, g in zip(studies, guesses, strict=True)
    ]
    scores = [
        scores[0],
        *(
            replace(score, added=_added(first, s, splits))
            for score, s in zip(scores[1:], studies[1:], strict=True)
        ),
    ]
    kept: list[str] = []
    if keep:
        if keep > last.values.shape[1]:
            warn(f"{last.name} has only {last.values.shape[1]} features, so all of them are kept")
        picks = [
            models.best_columns(model, seed, last.values[train], last.activities[train], keep)
            for train, _ in splits
        ]
        guesses.append(guess(last, picks))
        scores.append(_score(f"the best {len(picks[0])}", len(picks[0]), truth, guesses[-1], activities))
        # Each fold was scored on its own pick. None is held back now, so this one uses all subjects.
        final = (
            picks[0]
            if len(splits) == 1
            else models.best_columns(model, seed, last.values, last.activities, keep)
        )
        kept = names_of(
            last.choice.spec,
            sorted((last.choice.features[at] for at in final), key=lambda f: f.number),
            "snake",
        )
    for at in range(1, len(scores)):
        gains = (guesses[at] == truth).astype(float) - (guesses[0] == truth)
        scores[at] = replace(
            scores[at], gain=float(gains.mean()), gain_interval=_interval(gains, subjects, seed)
        )
    return Evaluation(split, MODELS[model], len(truth), activities.tolist(), scores, kept)


def _score(name: str, features: int, truth: Texts, guesses: Texts, activities: Texts) -> Score:
    from sklearn.metrics import confusion_matrix

    counts = confusion_matrix(truth, guesses, labels=activities)
    tested = counts.sum(axis=1) > 0
    balanced = float(np.mean(counts.diagonal()[tested] / counts.sum(axis=1)[tested]))
    return Score(name, features, float(np.mean(truth == guesses)), balanced, counts.tolist())


def _interval(gains: np.ndarray, subjects: Texts, seed: int) -> tuple[float, float] | None:
    """Subjects are drawn and not windows, for one subject's windows are much alike."""
    names, codes = np.unique(subjects, return_inverse=True)
    if len(names) < 3:
        return None
    draws = np.random.default_rng(seed).integers(len(names), size=(DRAWS, len(names)))
    means = np.bincount(codes, gains)[draws].sum(axis=1) / np.bincount(codes)[draws].sum(axis=1)
    low, high = np.quantile(means, [0.025, 0.975])
    return float(low), float(high)


def _added(first: Study, study: Study, splits: Sequence[Fold]) -> dict[str, float]:
    from harplug.evaluation import models

    known = {feature.definition for feature in first.choice.features}
    if not (
        new := [at for at, feature in enumerate(study.choice.features) if feature.definition not in known]
    ):
        return {}
    shares = np.mean(
        [models.explained(first.values, study.values[:, new], *split) for split in splits], axis=0
    )
    return {study.choice.names[at]: float(share) for at, share in zip(new, shares, strict=True)}
