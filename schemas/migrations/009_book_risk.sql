CREATE TABLE book_valuations ( -- The cash flows that a run valued, and how.
    run_id VARCHAR PRIMARY KEY,
    portfolio VARCHAR NOT NULL, -- The name of the cash-flow files.
    curve VARCHAR NOT NULL,
    date DATE NOT NULL, -- The valuation date, which is that of the market curve.
    kind VARCHAR NOT NULL, -- How the yields are quoted: par, or zero (continuously compounded).
    currency VARCHAR,
    n_cash_flows INTEGER NOT NULL, -- Number of payments still to come.
    horizon INTEGER NOT NULL, -- Of the value at risk, in observations.
    horizon_years DOUBLE NOT NULL, -- The same in years.
    paths INTEGER NOT NULL, -- Number of forecast scenarios.
    parallel_shock DOUBLE, -- Size of the parallel shock, basis points. NULL if there are no shocks.
    short_shock DOUBLE, -- Size of the short-rate shock, basis points.
    long_shock DOUBLE, -- Size of the long-rate shock, basis points.
    eu_floor BOOLEAN NOT NULL, -- Whether shocked rates stop at the floor of EU Regulation 2024/856.
    notes VARCHAR -- What was left out or assumed, a line each.
);

CREATE TABLE risk_measures ( -- The value and risk of each book, and of their total.
    run_id VARCHAR,
    book VARCHAR, -- A group of the cash flows, or total.
    measure VARCHAR, -- present_value, duration, convexity, dv01, a shock such as parallel_up, carry, mean_change, var_95, var_99 or es_975.
    value DOUBLE, -- In the units of the cash flows. Shocks are changes in value, and var and es are losses. Duration and convexity are NULL if the present value is zero.
    PRIMARY KEY (run_id, book, measure)
);

CREATE TABLE key_rate_dv01s ( -- Each book's DV01, split among the curve's quoted maturities.
    run_id VARCHAR,
    book VARCHAR,
    maturity DOUBLE,
    dv01 DOUBLE NOT NULL, -- The gain if zero rates around this maturity fall by one basis point.
    PRIMARY KEY (run_id, book, maturity)
);

CREATE TABLE value_changes ( -- The distribution of the total's change in value over the horizon, as a histogram.
    run_id VARCHAR,
    bin INTEGER, -- From the worst change to the best. The bins hold the middle 99.8% of scenarios.
    value_change DOUBLE NOT NULL, -- The middle of the bin, in the units of the cash flows.
    share DOUBLE NOT NULL, -- The share of all scenarios that fall in the bin.
    PRIMARY KEY (run_id, bin)
);

CREATE TABLE var_backtests ( -- How often each book's past losses exceeded its value at risk.
    run_id VARCHAR,
    book VARCHAR,
    level INTEGER, -- Of the value at risk: 95 or 99.
    method VARCHAR, -- forecast, or historical for plain historical simulation.
    periods INTEGER NOT NULL, -- Number of past periods tested. None overlaps another.
    breaches INTEGER NOT NULL, -- Number of periods whose loss exceeded the value at risk.
    breach_rate DOUBLE NOT NULL, -- Their share, ideally 0.05 at the 95% level and 0.01 at 99%.
    kupiec_p DOUBLE NOT NULL, -- The p-value of Kupiec's test. Below 0.05, a correct value at risk would seldom give such a count.
    quantile_loss DOUBLE NOT NULL, -- The mean pinball loss of the value at risk. Lower is better.
    first_origin DATE NOT NULL,
    last_origin DATE NOT NULL,
    PRIMARY KEY (run_id, book, level, method)
);

CREATE VIEW latest_risk_runs AS -- For each portfolio and curve, the valuation with the latest as-of date.
SELECT v.* EXCLUDE (run_id), v.run_id, r.flow, r.as_of
FROM book_valuations v
JOIN runs r ON r.run_id = v.run_id
LEFT JOIN superseded_runs x ON x.run_id = v.run_id
QUALIFY row_number() OVER (
    PARTITION BY v.portfolio, v.curve
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC, r.sequence DESC
) = 1
ORDER BY v.portfolio, v.curve;

CREATE VIEW latest_risk AS -- Each portfolio's latest value and risk, by book and in total.
SELECT l.portfolio, l.curve, l.date, l.currency, m.book, m.measure, m.value, l.run_id
FROM risk_measures m JOIN latest_risk_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, m.rowid;

CREATE VIEW latest_key_rates AS -- Each portfolio's latest key-rate DV01s.
SELECT l.portfolio, l.curve, l.date, l.currency, k.book, k.maturity, k.dv01, l.run_id
FROM key_rate_dv01s k JOIN latest_risk_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, k.rowid;

CREATE VIEW latest_var_backtest AS -- Each portfolio's latest backtest of its value at risk.
SELECT v.portfolio, v.curve, v.horizon, b.* EXCLUDE (run_id), b.run_id
FROM var_backtests b
JOIN book_valuations v ON v.run_id = b.run_id
JOIN runs r ON r.run_id = b.run_id
QUALIFY rank() OVER (PARTITION BY v.portfolio, v.curve ORDER BY r.as_of DESC, r.sequence DESC) = 1
ORDER BY v.portfolio, v.curve, b.rowid;

COMMENT ON COLUMN runs.flow IS 'daily, backtest, curve, risk or study.';
COMMENT ON COLUMN latest_risk_runs.date IS 'The valuation date.';
COMMENT ON COLUMN latest_risk_runs.kind IS 'How the yields are quoted: par, or zero (continuously compounded).';
COMMENT ON COLUMN latest_risk_runs.horizon IS 'Of the value at risk, in observations.';
COMMENT ON COLUMN latest_risk_runs.paths IS 'Number of forecast scenarios.';
COMMENT ON COLUMN latest_risk_runs.notes IS 'What was left out or assumed, a line each.';
COMMENT ON COLUMN latest_risk.date IS 'The valuation date.';
COMMENT ON COLUMN latest_risk.measure IS 'present_value, duration, convexity, dv01, a shock such as parallel_up, carry, mean_change, var_95, var_99 or es_975.';
COMMENT ON COLUMN latest_risk.value IS 'In the units of the cash flows. Shocks are changes in value, and var and es are losses.';
COMMENT ON COLUMN latest_key_rates.date IS 'The valuation date.';
COMMENT ON COLUMN latest_var_backtest.horizon IS 'The observations in a period.';
COMMENT ON COLUMN latest_var_backtest.level IS 'Of the value at risk: 95 or 99.';
COMMENT ON COLUMN latest_var_backtest.method IS 'forecast, or historical for plain historical simulation.';
