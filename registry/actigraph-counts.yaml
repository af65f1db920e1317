# yaml-language-server: $schema=spec.schema.json
format: 1
title: ActiGraph activity counts
description: >-
  The activity counts of each epoch and axis, by the algorithm that ActiGraph published. They follow its package
  agcounts 0.2.6. ActiGraph has not endorsed this version.
citation: >-
  A. Neishabouri and others. Quantification of acceleration as activity counts in ActiGraph wearable.
  Scientific Reports, 2022.
differences: >-
  The algorithm is defined for 30, 40 and so on up to 100 Hz. A recording at any other rate is first resampled to
  the next of those above it, or to 100 Hz. The magnitude over the axes is not included.

rate: native
rates: [30, 40, 50, 60, 70, 80, 90, 100]
window: {size: 10 s}
style: original

inputs:
  acc: {unit: g, axes: [X, Y, Z], label: acceleration}

signals:
  at30: {transform: resample, of: acc, method: onePole, to: 30}
  inMilliG: {transform: round, of: at30, decimals: 3, label: rounded acceleration}
  band:
    transform: filter
    of: inMilliG
    numerator: [-0.009341062898525, -0.025470289659360, -0.004235264826105, 0.044152415456420, 0.036493718347760,
                -0.011893961934740, -0.022917390623150, -0.006788163862310]
    denominator: [1, -3.63367395910957, 5.03689812757486, -3.09612247819666, 0.50620507633883, 0.32421701566682,
                  -0.15685485875559, 0.0194913020589]
    start: first
    label: band-passed acceleration
  # The factor is (3 / 4096) / (2.6 / 256) × 237.5.
  scaled: {transform: scale, of: band, by: 17.127403846153847, to_unit: counts, label: signal in counts}
  rectified: {transform: size, of: scaled, label: rectified signal}
  gated: {transform: deadband, of: rectified, below: 4, label: signal without noise}
  capped: {transform: clip, of: gated, high: 128, label: capped signal}
  whole: {transform: round, of: capped, down: true, label: whole signal}
  at10: {transform: resample, of: whole, method: mean, to: 10, label: averaged signal}
  activity: {transform: round, of: at10, down: true, label: activity}

blocks:
  counts: {signals: [activity], estimators: [counts: {use: sum}]}

styles:
  original: {description: The word counts and the axis., pattern: "{estimator}[_{axis}]", axes: {X: x, Y: y, Z: z}}
