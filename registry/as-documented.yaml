# yaml-language-server: $schema=spec.schema.json
format: 1
extends: uci-har
title: The UCI HAR features, as documented
description: >-
  The features of the data set "Human Activity Recognition Using Smartphones", defined as its description
  reads. They have the published names and order, but not the published values.

departures: []

signals:
  cleanAcc: {order: 3}
  tBodyGyro: {transform: butterworth, of: medianGyro, order: 3, corner: 20, label: body angular velocity}
  tBodyAccJerk: {per_second: true}
  tBodyGyroJerk: {per_second: true, label: body angular acceleration}
  tGravityAccMag: {of: tGravityAcc}

remove:
  signals: [cleanGyro, gyroDrift]

estimators:
  mad: {use: medianDeviation}
  entropy: {use: rangeEntropy}
