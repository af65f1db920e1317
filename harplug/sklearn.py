"""A scikit-learn transformer over windows. It needs the `sklearn` extra."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harplug.aliases import Array, PathLike
from harplug.choosing import FeatureOptions, Select
from harplug.engine.threads import job_count
from harplug.errors import check_format, require
from harplug.extraction.cut_windows import as_windows, channel_signals, for_windows, window_values
from harplug.extraction.fitting import Fitted, fit_to
from harplug.extraction.like import Like
from harplug.extraction.request import Request, make_request
from harplug.parameters import documented
from harplug.plugins.loading import load_plugin
from harplug.recordings.options import make_options
from harplug.released import transformer_state
from harplug.spec.loading import DEFAULT, Plugins, SpecLike

require("sklearn", "sklearn")

from sklearn.base import BaseEstimator, TransformerMixin, clone  # noqa: E402
from sklearn.utils.validation import check_is_fitted  # noqa: E402

__all__ = ["HarFeatures"]

_FORMAT = 1  # of its pickles


@documented
class HarFeatures(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """A scikit-learn transformer from (windows, samples, channels) to (windows, features).

    Once it is fitted it holds its spec, plugins and ranges, so that a pickle of it needs none of their files.

    Args:
        channels: The names of the signals along the last axis, as for `extract_windows`.
        channels_first: The array is (windows, channels, samples).
        scale: As for `extract`. With "fit" the ranges are learned in `fit`, so that nothing leaks from a test
            fold, and a feature that was constant there becomes 0.
        fill: What replaces undefined values: a number, or "mean" for the feature's mean in `fit`.

    Raises:
        InputError: The array has the wrong shape, or a value that is not finite.

    Example:
        >>> windows = np.random.default_rng(0).normal([1, 0, 0], 0.1, (5, 128, 3))
        >>> HarFeatures(spec="seglearn").fit_transform(windows).shape
        (5, 33)
    """

    def __init__(
        self,
        *,
        channels: Sequence[str] | None = None,
        acc_unit: str | None = None,
        gyro_unit: str | None = None,
        scale: PathLike | None = None,
        spec: SpecLike = DEFAULT,
        select: Select = None,
        style: str | None = "snake",
        plugins: Plugins = (),
        jobs: int | None = 1,
        like: Like = None,
        order: str | None = None,
        axes: str | Sequence[str] = (),
        channels_first: bool = False,
        fill: float | str | None = None,
    ) -> None:
        self.channels = channels
        self.acc_unit = acc_unit
        self.gyro_unit = gyro_unit
        self.scale = scale
        self.spec = spec
        self.select = select
        self.style = style
        self.plugins = plugins
        self.jobs = jobs
        self.like = like
        self.order = order
        self.axes = axes
        self.channels_first = channels_first
        self.fill = fill

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        request, windows = self._request(X)
        self._fitted = fit_to(request, self.fill, lambda: self._values(request, windows))
        return self

    def fit_transform(self, X: ArrayLike, y: object = None, **unused: object) -> Array:
        """As `fit` and then `transform`, but the features are computed once."""
        request, windows = self._request(X)
        values = self._values(request, windows)
        self._fitted = fit_to(request, self.fill, lambda: values)
        return self._fitted.finish(values, scaled=not request.fit)

    def transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        return self._fitted.finish(self._values(self._fitted.request, as_windows(X, self.channels_first)))

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        check_is_fitted(self)
        return np.array(self._fitted.request.choice.names, dtype=object)

    def _request(self, X: ArrayLike) -> tuple[Request, Array]:
        # The defaults stand for "not given", so that `like` can settle them.
        spec = None if self.spec == DEFAULT else self.spec
        style = None if self.style == "snake" else self.style
        request = make_request(
            FeatureOptions(spec, self.plugins, self.select, style, self.order), self.like, self.scale, None
        )
        windows = as_windows(X, self.channels_first)
        channel_signals(for_windows(request, windows.shape), windows.shape, self.channels)
        self.n_features_in_ = windows.shape[2 if self.channels_first else 1]
        return request, windows

    def _values(self, request: Request, windows: Array) -> Array:
        options = make_options((), axes=self.axes, acc_unit=self.acc_unit, gyro_unit=self.gyro_unit)
        return window_values(request, windows, self.channels, options, job_count(self.jobs))

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_fitted")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def __sklearn_clone__(self) -> Self:
        """A module cannot be copied and a table need not be, so the clone shares them."""
        settings = self.get_params(deep=False)
        shared = {name: settings.pop(name) for name in ("plugins", "like")}
        twin = type(self)(**clone(settings, safe=False), **shared)
        if hasattr(self, "_sklearn_output_config"):
            twin._sklearn_output_config = dict(self._sklearn_output_config)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        fitted, plugins = state.pop("_fitted", None), self.plugins
        if isinstance(plugins, ModuleType) or (
            isinstance(plugins, list | tuple) and any(isinstance(p, ModuleType) for p in plugins)
        ):
            # A module cannot be pickled, but the functions that it offers can.
            given = plugins if isinstance(plugins, list | tuple) else [plugins]
            state["plugins"] = [
                item for p in given for item in (load_plugin(p).records if isinstance(p, ModuleType) else [p])
            ]
        state["like"] = getattr(self.like, "recipe", self.like)  # a table's rows are no part of the model
        return state | {"format": _FORMAT, "fitted": fitted and fitted.as_data()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state) if "format" in state else transformer_state(state)
        check_format("this pickled HarFeatures", state.pop("format"), _FORMAT)
        if fitted := state.pop("fitted"):
            state["_fitted"] = Fitted.from_data(fitted)
        super().__setstate__(vars(HarFeatures()) | state)  # an older one lacks the newer arguments
