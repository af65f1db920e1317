# How people respell feature names. Case and punctuation are ignored before these apply.

# Each word, and what else it is called.
synonyms:
  t: [time]
  f: [freq, frequency, fft, fourier, fouriertransform, fastfouriertransform]
  body: []
  gravity: [grav, gravitational]
  acc: [accel, acceleration, accelerometer, linearacceleration]
  gyro: [gyr, gyroscope, gyroscopic, angularvelocity, angularspeed]
  jerk: []
  mag: [magn, magnitude]
  mean: [avg, average]
  std: [sd, stdev, stddev, stdeviation, stddeviation, standarddev, standarddeviation]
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

# Words that add nothing, as in timeDomainBodyAccSignalMeanXAxis.
fillers: [domain, signal, axis, direction, value]

# Words of columns that label a table's rows.
labels: [subject, subjects, activity, activities, label, labels, id, class, group, set, split, recording,
         start, index, unnamed, experiment, participant, volunteer, user, windows]

# Names that keep their capital in the middle of a codebook's sentence.
proper: [Pearson, Spearman, Kendall, Shannon, Rényi, Hjorth, Hurst, Higuchi, Fourier, Euclidean, Lyapunov, Welch]
