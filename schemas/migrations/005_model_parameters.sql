ALTER TABLE calibrations ADD COLUMN gamma DOUBLE;
ALTER TABLE calibrations ADD COLUMN se_gamma DOUBLE;
ALTER TABLE bootstrap_draws ADD COLUMN gamma FLOAT;
ALTER TABLE model_comparisons ADD COLUMN gamma DOUBLE;

COMMENT ON COLUMN calibrations.gamma IS 'CKLS only: the estimated exponent of the rate in the volatility.';
COMMENT ON COLUMN calibrations.se_gamma IS 'Standard error of gamma.';
COMMENT ON COLUMN bootstrap_draws.gamma IS 'CKLS only: the estimated exponent of the rate in the volatility.';
COMMENT ON COLUMN model_comparisons.gamma IS 'CKLS only: the estimated exponent of the rate in the volatility.';
COMMENT ON COLUMN calibrations.model IS 'The short-rate model, such as vasicek, cir or ckls.';
COMMENT ON COLUMN rankings.model IS 'The short-rate model, such as vasicek, cir or ckls.';
COMMENT ON COLUMN model_comparisons.model IS 'The short-rate model, such as vasicek, cir or ckls.';
COMMENT ON COLUMN path_comparisons.model IS 'The short-rate model, such as vasicek, cir or ckls.';
COMMENT ON COLUMN calibrations.log_likelihood IS 'Comparable across models on one window. Exact, or of Euler steps for CKLS.';
COMMENT ON COLUMN model_comparisons.log_likelihood IS 'Comparable across models on one window. Exact, or of Euler steps for CKLS.';
COMMENT ON COLUMN diagnostics.test IS 'unit_root, autocorrelation, normality or changing_variance; for CKLS also gamma_zero and gamma_half.';

CREATE TABLE best_parameters ( -- Each parameter of the winner, with its classical and robust standard errors.
    run_id VARCHAR,
    series VARCHAR,
    parameter VARCHAR, -- Such as a, b, sigma or gamma.
    model VARCHAR NOT NULL,
    estimate DOUBLE NOT NULL, -- The fitted value.
    se DOUBLE, -- Classical standard error, which holds if the model is right.
    robust_se DOUBLE, -- Sandwich standard error, which allows for changing volatility.
    PRIMARY KEY (run_id, series, parameter)
);

CREATE VIEW latest_parameters AS -- The parameters of each series' latest winner, with their standard errors.
SELECT p.series, p.model, p.parameter, p.estimate, p.robust_se, p.se
FROM best_parameters p JOIN latest_runs l USING (run_id, series)
ORDER BY p.series, p.parameter;

-- New columns go last in each view, so that the earlier ones keep their places.
CREATE OR REPLACE VIEW ranked_fits AS -- Every run's ranking, with each fit's parameters.
SELECT k.series, k.rank, k.model, k.method, k.train_start, k.train_end, c.a, c.b, c.sigma,
    c.half_life, k.rmse, k.random_walk_rmse, k.rmse_ratio, c.estimator, c.n, c.dt, c.se_a, c.se_b,
    c.se_sigma, c.a_corrected, c.log_likelihood, c.aic, c.bic, c.r_squared, c.feller, k.run_id,
    c.gamma, c.se_gamma
FROM rankings k JOIN calibrations c USING (run_id, series, model, method, train_start, train_end);

CREATE OR REPLACE VIEW latest_ranking AS -- Each series' latest ranking.
SELECT k.* EXCLUDE (gamma, se_gamma), l.as_of, k.gamma, k.se_gamma
FROM ranked_fits k JOIN latest_runs l USING (run_id, series)
ORDER BY k.series, k.rank;

CREATE OR REPLACE VIEW latest_bootstrap AS -- The spread of each series' latest bootstrap, over its valid refits.
SELECT series, count(*) AS paths, avg((NOT valid)::INTEGER) AS invalid_share,
    quantile_cont(a, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS a_quantiles,
    quantile_cont(b, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS b_quantiles,
    quantile_cont(sigma, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS sigma_quantiles,
    quantile_cont(gamma, [0.025, 0.5, 0.975]) FILTER (WHERE valid) AS gamma_quantiles
FROM bootstrap_draws JOIN latest_runs USING (run_id, series)
GROUP BY series
ORDER BY series;

COMMENT ON COLUMN latest_bootstrap.gamma_quantiles IS 'CKLS only: the 2.5th, 50th and 97.5th percentiles of gamma.';
