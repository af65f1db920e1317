"""A scikit-learn transformer over windows. It needs the `sklearn` extra."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harplug.aliases import Array, PathLike
from harplug.extraction.request import Request, make_request, warn_undefined
from harplug.choosing import Plugins, Select, choose
from harplug.extraction.cut_windows import channel_signals, window_values
from harplug.tables.scaling import fit_ranges
from harplug.engine.threads import job_count
from harplug.errors import require
from harplug.spec.records import Spec

require("sklearn", "sklearn")

from sklearn.base import BaseEstimator, TransformerMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted  # noqa: E402

__all__ = ["HarFeatures"]


class HarFeatures(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """From (windows, samples, channels) to (windows, features). The arguments are those of `extract_windows`.

    With `scale="fit"` the ranges are learned in `fit`, so that nothing leaks from a test fold. Once fitted,
    it holds its spec, plugins and ranges, and a pickle of it needs none of their files.
    """

    def __init__(
        self,
        *,
        channels: Sequence[str] | None = None,
        acc_unit: str | None = None,
        gyro_unit: str | None = None,
        scale: PathLike | None = None,
        spec: PathLike | Spec = "uci-har",
        select: Select = None,
        style: str = "snake",
        plugins: Plugins = (),
        jobs: int | None = 1,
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

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        request = make_request(
            choose(self.spec, self.plugins, self.select, self.style), "settled", self.scale
        )
        channel_signals(request, np.shape(X), self.channels)
        if request.fit:
            request = Request(request.choice, True, fit_ranges([self._values(request, X)]), fit=False)
        self._request = request
        self.n_features_in_ = np.shape(X)[1]
        return self

    def transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        values = self._values(self._request, X)
        warn_undefined(self._request.choice.names, values)
        return values

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        check_is_fitted(self)
        return np.array(self._request.choice.names, dtype=object)

    def _values(self, request: Request, windows: ArrayLike) -> Array:
        units = {"acc": self.acc_unit, "gyro": self.gyro_unit}
        return window_values(request, windows, self.channels, units, job_count(self.jobs))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags
