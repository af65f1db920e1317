# yaml-language-server: $schema=../registry/spec.schema.json
format: 1
title: Wrist features
description: Posture and movement from one accelerometer on the wrist, in windows of five seconds.

rate: 100
window: {size: 500, step: 500}

inputs:
  acc: {unit: g, axes: [X, Y, Z], label: wrist acceleration}

signals:
  gravity: {transform: butterworth, of: acc, order: 4, corner: 0.5, label: gravity acceleration}
  motion: {transform: subtract, of: acc, other: gravity, label: acceleration due to movement}
  intensity: {transform: magnitude, of: motion, label: intensity of movement}
  rhythm: {transform: spectrum, of: intensity}

blocks:
  posture: {signals: [gravity], estimators: [mean, std]}
  movement: {signals: [motion], estimators: [std, correlation]}
  intensity: {signals: [intensity], estimators: [mean, max, iqr]}
  rhythm:
    signals: [rhythm]
    estimators: [meanFreq, bandsEnergy: {bands: [[1, 15], [16, 40], [41, 100]]}]
