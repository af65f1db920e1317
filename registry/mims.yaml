# yaml-language-server: $schema=spec.schema.json
format: 1
title: Monitor-independent movement summary (MIMS)
description: >-
  The MIMS unit of each epoch, a measure of movement that depends little on the device. It follows the package
  wristpy 0.2.10. Neither the paper's authors nor that package's have endorsed this version.
citation: >-
  D. John, Q. Tang, F. Albinali and S. Intille. An open-source monitor-independent movement summary for
  accelerometer data processing. Journal for the Measurement of Physical Behaviour, 2019.
differences: >-
  The paper first extrapolates samples that the device clipped. This version does not, so vigorous movement on a
  device of small range comes out too low.

rate: native
window: {size: 60 s}
style: original

inputs:
  acc: {unit: g, axes: [X, Y, Z], label: acceleration}

signals:
  at100: {transform: resample, of: acc, method: spline, to: 100}
  movement:
    transform: butterworth
    of: at100
    kind: band
    order: 4
    corner: 0.2
    upper: 5
    start: rest
    label: band-passed acceleration

blocks:
  mims: {signals: [movement], estimators: [MIMS: {use: summedArea, floor: 0.01}]}

styles:
  original: {description: The name of the unit., pattern: "{estimator}"}
