# yaml-language-server: $schema=spec.schema.json
format: 1
title: The measures of each epoch in GGIR
description: >-
  The measures of each epoch that the R package GGIR derives from a wearable: two of the intensity of movement,
  and one of posture. They follow GGIR 3.3, whose authors have not endorsed this version.
citation: >-
  V. T. van Hees and others. Separating movement and gravity components in an acceleration signal and
  implications for the assessment of human daily physical activity. PLoS ONE, 2013. For the angle, van Hees and
  others, PLoS ONE, 2015. For MAD, H. Vähä-Ypyä and others, Clinical Physiology and Functional Imaging, 2015.
differences: >-
  GGIR pads the two ends of a recording in a way of its own, so the angle differs in the first and the last
  epoch. GGIR also calibrates the accelerometer and imputes the time when it was not worn. Here the first is
  done only on request, and the second never.

rate: native
window: {size: 5 s}
style: original

inputs:
  acc: {unit: g, axes: [X, Y, Z], label: acceleration}

signals:
  norm: {transform: magnitude, of: acc}
  normMinusOne: {transform: offset, of: norm, by: -1, label: magnitude less gravity}
  excess: {transform: clip, of: normMinusOne, low: 0, label: acceleration in excess of 1 g}
  thinned: {transform: resample, of: acc, method: keep, to: 10, label: thinned acceleration}
  posture: {transform: median, of: thinned, width: 51, label: smoothed acceleration}
  tilt: {transform: inclination, of: posture, axis: Z, label: slow angle}
  elevation: {transform: resample, of: tilt, method: hold, label: angle of the Z axis above the horizontal}

blocks:
  enmo: {signals: [excess], estimators: [ENMO: {use: mean}]}
  mad: {signals: [norm], estimators: [MAD: {use: mad}]}
  angle: {signals: [elevation], estimators: [anglez: {use: mean}]}

styles:
  original: {description: As GGIR heads them., pattern: "{estimator}"}

key:
  ENMO: The Euclidean norm minus one, with negative values taken as zero.
  MAD: The mean amplitude deviation.
  anglez: The angle of the Z axis.
