"""Time series models: RegARIMA, outliers, decompositions, periodic autoregression."""
