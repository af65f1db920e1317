# yaml-language-server: $schema=../../registry/spec.schema.json
format: 1
extends: uci-har
title: The UCI HAR features, with zero crossings, spectral entropy and percentiles

add:
  - signals: [tBodyAcc, tBodyGyro]
    estimators: [zeroCrossings, ecdf: {percentiles: [5, 25, 75, 95]}]
  - signals: [fBodyAcc, fBodyAccMag]
    estimators: [spectralEntropy]
