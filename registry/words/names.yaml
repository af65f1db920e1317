# How people respell feature names. Case and punctuation are ignored before these apply.

# Each word, and what else it is called.
synonyms:
  t: [time, timeof, temporal]
  f: [freq, frequ, frequency, frequencyof, spectral, fft, fourier, fastfourier]
  body: [bodybody]
  gravity: [grav, gravitational]
  acc: [accel, accelerate, acceleration, accelerometer, accelerator, linacc, linaccel]
  gyro: [gyr, gyration, gyroscope, gyroscopic, gyrometer, giroscope, angvel, angveloc, angvelocity, angularvel,
         angularvelocity, anglespeed, angularspeed]
  jerk: [jerking]
  accjerk: [linearjerk]
  gyrojerk: [angularacceleration, angularjerk]
  mag: [magn, magni, magnitude, norm, euclideannorm]
  mean: [avg, average]
  std: [sd, stdv, stdev, stddev, stdeviation, stddeviation, standev, standard, standarddev, standarddeviation]
  mad: [medianabsolutedeviation, meanabsolutedeviation]
  max: [maximum]
  min: [minimum]
  sma: [signalmagnitudearea]
  energy: []
  iqr: [interquartilerange]
  entropy: []
  ar: [autoregression, autoregressive]
  coeff: [coef, coefficient, coefficients]
  correlation: [corr]
  inds: [ind, idx, index, indices]
  skewness: [skew]
  kurtosis: [kurt]
  bands: [band]
  angle: []

# Words that are too unsure to make a match, but that steer a suggestion.
hints: {mu: mean, m: mean, av: mean, ave: mean, sigma: std, s: std, dev: std, deviation: std, ang: gyro}
# Words that add nothing, as in timeDomainBodyAccSignalMeanXAxis.
fillers: [domain, signal, axis, direction, value, along, component, series, dimension, linear,
          transform, transformed, transformation]
# Words that only link the others, as in TimeOfBodyAcc-Mean-OnXAxis. They count only as whole words.
links: [of, "on", in, the, at, to, and, between, for, from, with, due, signals]
# Words of a signal that a list may take for granted, as in BodyAcc-mean-X beside freqBodyAcc-mean-X.
implied: [t, body, acc]

# Words that people leave out, and what remains: tGravity-mean-X, tBodyAcc-AR1-X.
shortenings: {gravityacc: gravity, arcoeff: ar}

# Words that head a column of names, or of their values in a long table.
headings: [name, names, feature, features, variable, variables, column, columns, measure, measurement, x]
values: [value, values]
# Words that say of a table that it holds averages, as in Average - tBodyAcc-mean()-X.
averages: [mean, means, average, averaged, avg]
