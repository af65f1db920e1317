# The naming styles that every spec starts with. docs/names.md explains the keys.
# In a pattern, a [bracketed part] is left out if a {field} in it is empty. Later rules win.
format: 1
unlisted_styles: [instrument, hapt, short]
styles:
  original:
    description: As in the published features.txt, quirks included.
    pattern: "{signal}-{estimator}()[-{axis}][,{output}][-{other}]"
    unique: false
    rules:
      - {axes: false, pattern: "{signal}-{estimator}()[-{output}][-{other}]"}
      - {axes: false, estimators: [arCoeff], pattern: "{signal}-{estimator}(){output}"}
      - &to-gravity {estimators: [angle], other: tGravityAcc, pattern: "angle({signal}Mean,gravityMean)"}
      - &axis-to-gravity {<<: *to-gravity, signals: [X, Y, Z], pattern: "angle({signal},gravityMean)"}

  snake:
    description: Lower case, digits and underscores only. Safe in pandas, R, SQL and LightGBM.
    pattern: "{signal}_{estimator}[_{axis}][_{output}][_{other}]"
    case: snake
    max_length: 63
    rules: [*to-gravity, *axis-to-gravity]

  descriptive:
    description: Words written out.
    pattern: "{signal}{Estimator}[-{axis}][-{output}][-{other}]"
    words: {t: time, f: frequency, Acc: Acceleration, Gyro: Gyroscope, Mag: Magnitude, Freq: Frequency}
    estimators: {std: STD, mad: MAD, sma: SMA, iqr: IQR, arCoeff: ARCoefficient, maxInds: MaxIndex}
    rules:
      - {<<: *to-gravity, words: {t: t}}
      - *axis-to-gravity

  plain:
    description: The original without brackets or commas.
    pattern: "{signal}-{estimator}[-{axis}][-{output}][-{other}]"
    join: "-"
    rules:
      - {<<: *to-gravity, pattern: "angle-{signal}Mean-gravityMean"}
      - {<<: *axis-to-gravity, pattern: "angle-{signal}-gravityMean"}

  instrument:
    description: Names the instrument and the transform.
    pattern: "{signal}-{estimator}()[-{axis}][-{output}][-{other}]"
    words: {t: time, f: fastFourierTransform_, Acc: Accelerometer, Gyro: Gyroscope}
    rules: [*to-gravity, *axis-to-gravity]

  hapt:
    description: As in the successor data set, HAPT, which numbers the values of each estimator.
    pattern: "{signal}-{Estimator}[-{other}]-{position}"
    unique: false
    estimators: {std: STD, sma: SMA, iqr: IQR, entropy: ropy, arCoeff: ARCoeff, bandsEnergy: BandsEnergyOld}
    rules:
      - {estimators: [skewness, kurtosis], pattern: "{signal}-{Estimator}-1"}
      - {estimators: [entropy], pattern: "{signal}-{estimator}-1"}
      - {<<: *to-gravity, pattern: "{signal}-AngleWRTGravity-1"}
      - {<<: *axis-to-gravity, pattern: "t{signal}AxisAcc-AngleWRTGravity-1"}
  short:
    description: At most 32 characters, as Stata demands. Like snake, with the longest words cut.
    pattern: "{signal}_{estimator}[_{axis}][_{output}][_{other}]"
    case: snake
    max_length: 32
    words: {Gravity: Grav}
    estimators: {bandsEnergy: bands, correlation: corr, skewness: skew, kurtosis: kurt, arCoeff: ar,
                 autocorrelation: acf, crossCorrelation: ccf, standardPercentile: zp, periodicity: period,
                 asymmetry: asym, bandShare: share, percentiles: p, percentileRanks: rank, rangeEntropy: entropy,
                 medianDeviation: mdev}
    rules:
      - {<<: *to-gravity, pattern: "angle_{signal}_grav"}
      - {estimators: [crossCorrelation], pattern: "{signal}_{estimator}[_{axis}]_{output}_{other}"}
