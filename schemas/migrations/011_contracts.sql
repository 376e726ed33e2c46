ALTER TABLE book_valuations ADD COLUMN aged BOOLEAN DEFAULT false;
ALTER TABLE book_valuations ADD COLUMN size DOUBLE;
ALTER TABLE book_valuations ADD COLUMN left_out_rows INTEGER;
ALTER TABLE book_valuations ADD COLUMN left_out_share DOUBLE;
COMMENT ON COLUMN book_valuations.size IS 'The sum of the face values and amounts, whatever their signs, with the rows left out.';
COMMENT ON COLUMN book_valuations.left_out_rows IS 'How many rows of the portfolio are in none of its figures. See latest_left_out.';
COMMENT ON COLUMN book_valuations.left_out_share IS 'The share of the size of the whole portfolio that is in none of its figures.';
COMMENT ON COLUMN book_valuations.aged IS 'Whether mean_change, var and es are those of the book aged to the horizon, with its cash received.';

CREATE TABLE contract_values ( -- The value and DV01 of each contract that a run valued.
    run_id VARCHAR,
    contract INTEGER, -- Its number among the portfolio's rows, from 1.
    id VARCHAR NOT NULL, -- Its name in the file, or else its place.
    book VARCHAR NOT NULL,
    type VARCHAR NOT NULL, -- cash_flow, floating_flow, cash, bond, loan, swap, cap or floor.
    place VARCHAR NOT NULL, -- The file and row that it was read from.
    face DOUBLE NOT NULL, -- Its face value or amount, negative if owed or sold.
    present_value DOUBLE NOT NULL, -- With accrued interest, in the units of the face.
    dv01 DOUBLE NOT NULL, -- The gain if all zero rates fall by one basis point.
    fixed_rate DOUBLE, -- In percent: the coupon, or the par rate of a swap that states none.
    spread DOUBLE NOT NULL, -- Added to the zero rates in discounting, percent. It is the row's own, or the one that matches its price.
    volatility DOUBLE, -- The normal volatility of its cap or floor, in points a year.
    stated_value DOUBLE, -- The market value that its file gives.
    stated_duration DOUBLE, -- The duration that its file gives.
    PRIMARY KEY (run_id, contract)
);

CREATE TABLE left_out_contracts ( -- The rows of a portfolio that a run did not value, and why.
    run_id VARCHAR,
    position INTEGER, -- Its number among the rows left out, from 1.
    place VARCHAR NOT NULL,
    id VARCHAR NOT NULL,
    book VARCHAR NOT NULL,
    size DOUBLE, -- Its market value if the file gives one, or else its face. NULL if neither can be read.
    reason VARCHAR NOT NULL, -- What it is, or what is wrong with it.
    PRIMARY KEY (run_id, position)
);

CREATE TABLE book_indices ( -- Each index that a valued book floats on, and how it was projected.
    run_id VARCHAR,
    index_name VARCHAR, -- As the book names it.
    series VARCHAR, -- The series that gave its fixings, or the curve. NULL if there is none.
    tenor DOUBLE, -- In years: 0 for an overnight rate, and NULL if each reset period is its term.
    last_date DATE, -- Of its latest fixing.
    last_fixing DOUBLE, -- In percent.
    basis DOUBLE NOT NULL, -- Points added to the curve's forward rate to project it.
    basis_source VARCHAR NOT NULL, -- measured, as the median gap of the last three months; given; or none, for the curve's own rate.
    PRIMARY KEY (run_id, index_name)
);

-- New columns go last in each view, so that the earlier ones keep their places.
CREATE OR REPLACE VIEW latest_risk_runs AS -- For each portfolio and curve, the valuation with the latest as-of date.
SELECT v.* EXCLUDE (run_id, aged, size, left_out_rows, left_out_share), v.run_id, r.flow, r.as_of,
    coalesce(m.doubtful, false) AS doubtful, m.flaws, coalesce(v.aged, false) AS aged,
    v.size, v.left_out_rows, v.left_out_share
FROM book_valuations v
JOIN runs r ON r.run_id = v.run_id
LEFT JOIN superseded_runs x ON x.run_id = v.run_id
LEFT JOIN figure_marks m ON m.run_id = v.run_id AND m.figure = 'book' AND m.name = v.portfolio
QUALIFY row_number() OVER (
    PARTITION BY v.portfolio, v.curve
    ORDER BY least(r.as_of, x.superseded_as_of) DESC, x.run_id IS NULL DESC, r.sequence DESC
) = 1
ORDER BY v.portfolio, v.curve;

CREATE OR REPLACE VIEW latest_risk AS -- Each portfolio's latest value and risk, by book and in total.
SELECT l.portfolio, l.curve, l.date, l.currency, m.book, m.measure, m.value, l.run_id,
    l.doubtful, l.flaws, l.aged, l.left_out_rows, l.left_out_share
FROM risk_measures m JOIN latest_risk_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, m.rowid;

CREATE OR REPLACE VIEW latest_key_rates AS -- Each portfolio's latest key-rate DV01s.
SELECT l.portfolio, l.curve, l.date, l.currency, k.book, k.maturity, k.dv01, l.run_id,
    l.doubtful, l.flaws, l.left_out_share
FROM key_rate_dv01s k JOIN latest_risk_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, k.rowid;

CREATE VIEW latest_left_out AS -- The rows that each portfolio's latest valuation left out, and why.
SELECT l.portfolio, l.curve, l.date, x.* EXCLUDE (run_id, position), l.run_id, l.flaws
FROM left_out_contracts x JOIN latest_risk_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, x.position;

CREATE VIEW latest_contracts AS -- The latest value and DV01 of each portfolio's contracts.
SELECT l.portfolio, l.curve, l.date, l.currency, c.* EXCLUDE (run_id), l.run_id, l.flaws,
    l.left_out_share
FROM contract_values c JOIN latest_risk_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, c.contract;

CREATE VIEW latest_indices AS -- The indices of each portfolio's latest valuation, with their bases.
SELECT l.portfolio, l.curve, l.date, i.* EXCLUDE (run_id), l.run_id, l.flaws
FROM book_indices i JOIN latest_risk_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, i.rowid;

COMMENT ON COLUMN latest_contracts.date IS 'The valuation date.';
COMMENT ON COLUMN latest_contracts.dv01 IS 'The gain if all zero rates fall by one basis point.';
COMMENT ON COLUMN latest_indices.date IS 'The valuation date.';
COMMENT ON COLUMN latest_indices.series IS 'The series that gave its fixings, or the curve. NULL if there is none.';
COMMENT ON COLUMN latest_indices.last_date IS 'Of its latest fixing.';
COMMENT ON COLUMN latest_left_out.date IS 'The valuation date.';
COMMENT ON COLUMN latest_left_out.size IS 'Its market value if the file gives one, or else its face. NULL if neither can be read.';
COMMENT ON COLUMN latest_left_out.reason IS 'What it is, or what is wrong with it.';
