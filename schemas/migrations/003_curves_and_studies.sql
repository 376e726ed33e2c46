CREATE TABLE curve_fits ( -- Each model calibrated to the yield curve. These parameters price bonds; they do not forecast rates.
    run_id VARCHAR,
    model VARCHAR,
    short_series VARCHAR NOT NULL, -- The yield that gave each day's short rate. It also tells one curve from another.
    first_date DATE NOT NULL, -- First day fitted.
    last_date DATE NOT NULL, -- Last day fitted.
    n_days INTEGER NOT NULL, -- Number of days fitted.
    n_quotes INTEGER NOT NULL, -- Number of yields fitted, over all days and maturities.
    risk_neutral_a DOUBLE NOT NULL, -- Speed of mean reversion under the pricing measure, per year.
    risk_neutral_b DOUBLE NOT NULL, -- Long-run level under the pricing measure, percent.
    risk_neutral_sigma DOUBLE NOT NULL, -- Volatility implied by the curve, for rates in percent and time in years.
    a_identified BOOLEAN NOT NULL, -- False if a ends on a bound, or very different values fit as well.
    b_identified BOOLEAN NOT NULL, -- False if b ends on a bound, or very different values fit as well.
    sigma_identified BOOLEAN NOT NULL, -- False if sigma ends on a bound, or very different values fit as well.
    rmse DOUBLE NOT NULL, -- Root mean squared error of the par rates, percentage points.
    short_rate DOUBLE NOT NULL, -- The short rate on the last day, percent.
    notes VARCHAR, -- Warnings about this fit, one to a line.
    PRIMARY KEY (run_id, model)
);

CREATE TABLE curve_short_rates ( -- The short rate that each day's short yield implies. A daily run keeps its last five days.
    run_id VARCHAR,
    model VARCHAR,
    date DATE,
    short_yield DOUBLE NOT NULL, -- The observed short yield, percent.
    short_rate DOUBLE NOT NULL, -- The model's instantaneous rate, percent.
    PRIMARY KEY (run_id, model, date)
);

CREATE TABLE curve_quotes ( -- Fitted par rates against observed yields. A daily run keeps its last five days.
    run_id VARCHAR,
    model VARCHAR,
    date DATE,
    maturity DOUBLE, -- Years to maturity.
    series VARCHAR NOT NULL,
    observed DOUBLE NOT NULL, -- The observed yield, percent.
    fitted DOUBLE NOT NULL, -- The model's semi-annual par rate, percent.
    PRIMARY KEY (run_id, model, date, maturity)
);

CREATE TABLE curve_errors ( -- The error of the par rates by maturity, over every day fitted.
    run_id VARCHAR,
    model VARCHAR,
    maturity DOUBLE,
    series VARCHAR NOT NULL,
    n INTEGER NOT NULL,
    bias DOUBLE NOT NULL, -- Mean of fitted less observed, percentage points.
    rmse DOUBLE NOT NULL,
    worst_error DOUBLE NOT NULL, -- Largest absolute error, percentage points.
    PRIMARY KEY (run_id, model, maturity)
);

CREATE TABLE curve_points ( -- The model's curve on the last day fitted.
    run_id VARCHAR,
    model VARCHAR,
    maturity DOUBLE,
    date DATE NOT NULL, -- The day of the curve.
    discount_factor DOUBLE NOT NULL, -- Price of a zero-coupon bond that pays 1.
    zero_rate DOUBLE NOT NULL, -- Continuously compounded zero yield, percent.
    forward_rate DOUBLE NOT NULL, -- Instantaneous forward rate, percent.
    par_rate DOUBLE NOT NULL, -- Semi-annual par rate, percent.
    observed DOUBLE, -- That day's observed yield, percent; NULL where none was fitted.
    PRIMARY KEY (run_id, model, maturity)
);

CREATE TABLE curve_interpolations ( -- Interpolation methods scored against the last day's zero curve, when asked for.
    run_id VARCHAR,
    model VARCHAR,
    position INTEGER, -- Order of the methods.
    method VARCHAR NOT NULL, -- cubic_spline, pchip, lagrange, newton or least_squares.
    degree INTEGER, -- The degree of a least-squares polynomial.
    maturity DOUBLE NOT NULL, -- Where the curve was interpolated, years.
    interpolated DOUBLE NOT NULL, -- The interpolated zero yield, percent.
    exact DOUBLE NOT NULL, -- The closed-form zero yield, percent.
    worst_error DOUBLE NOT NULL, -- Largest absolute error over the whole range, percentage points.
    worst_at DOUBLE NOT NULL, -- The maturity of that error, years.
    PRIMARY KEY (run_id, model, position)
);

CREATE TABLE study_figures ( -- Each figure of a published study beside its recomputation.
    run_id VARCHAR,
    position INTEGER, -- Order within the study.
    study VARCHAR NOT NULL, -- The study, such as wu-2024.
    section VARCHAR NOT NULL, -- The table that the figure belongs to.
    item VARCHAR NOT NULL, -- Its row: a window, a model or a method.
    quantity VARCHAR NOT NULL, -- What the figure is, in the study's own units.
    published DOUBLE, -- The paper's figure; NULL where it prints none.
    printed VARCHAR, -- That figure to the digits that the paper prints.
    recomputed DOUBLE, -- The figure as recomputed.
    difference DOUBLE, -- Recomputed less published.
    agrees BOOLEAN, -- Whether the two are within one unit of the last printed digit.
    basis VARCHAR NOT NULL, -- What the recomputation starts from: the data, or the paper's parameters or table.
    reason VARCHAR, -- Why the two differ.
    PRIMARY KEY (run_id, position)
);

CREATE VIEW latest_curve_fit AS -- For each curve and model, the calibration with the latest as-of date.
SELECT f.*, r.flow, r.as_of
FROM curve_fits f JOIN runs r USING (run_id)
QUALIFY row_number() OVER (
    PARTITION BY f.short_series, f.model ORDER BY r.as_of DESC, r.sequence DESC
) = 1
ORDER BY f.short_series, f.model;

CREATE VIEW latest_curve AS -- The zero, forward and par curves of each latest calibration.
SELECT l.short_series, p.*
FROM curve_points p JOIN latest_curve_fit l USING (run_id, model)
ORDER BY l.short_series, p.model, p.maturity;

CREATE VIEW latest_curve_errors AS -- The error by maturity of each latest calibration.
SELECT l.short_series, e.*
FROM curve_errors e JOIN latest_curve_fit l USING (run_id, model)
ORDER BY l.short_series, e.model, e.maturity;

CREATE VIEW latest_curve_quotes AS -- Fitted against observed rates of each latest calibration, with the day's short rate.
SELECT l.short_series, q.*, s.short_rate
FROM curve_quotes q
JOIN latest_curve_fit l USING (run_id, model)
JOIN curve_short_rates s ON s.run_id = q.run_id AND s.model = q.model AND s.date = q.date
ORDER BY l.short_series, q.model, q.date, q.maturity;

COMMENT ON COLUMN latest_curve_quotes.short_rate IS 'The short rate of that day, percent.';

CREATE VIEW latest_study AS -- Each study as last recomputed.
SELECT f.*
FROM study_figures f JOIN runs r USING (run_id)
QUALIFY r.sequence = max(r.sequence) OVER (PARTITION BY f.study)
ORDER BY f.study, f.position;
