ALTER TABLE book_valuations ADD COLUMN aged BOOLEAN DEFAULT false;
COMMENT ON COLUMN book_valuations.aged IS 'Whether mean_change, var and es are those of the book aged to the horizon, with its cash received.';

CREATE TABLE contract_values ( -- The value and DV01 of each contract that a run valued.
    run_id VARCHAR,
    contract INTEGER, -- Its number among the portfolio's rows, from 1.
    id VARCHAR NOT NULL, -- Its name in the file, or else its place.
    book VARCHAR NOT NULL,
    type VARCHAR NOT NULL, -- cash_flow, cash, bond, loan, swap, cap or floor.
    place VARCHAR NOT NULL, -- The file and row that it was read from.
    face DOUBLE NOT NULL, -- Its face value or amount, negative if owed or sold.
    present_value DOUBLE NOT NULL, -- With accrued interest, in the units of the face.
    dv01 DOUBLE NOT NULL, -- The gain if all zero rates fall by one basis point.
    fixed_rate DOUBLE, -- In percent: the coupon, or the par rate of a swap that states none.
    spread DOUBLE NOT NULL, -- Added to the zero rates in discounting, percent. It is the row's own, or the one that matches its price.
    volatility DOUBLE, -- The normal volatility of its cap or floor, in points a year.
    PRIMARY KEY (run_id, contract)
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
SELECT v.* EXCLUDE (run_id, aged), v.run_id, r.flow, r.as_of,
    coalesce(m.doubtful, false) AS doubtful, m.flaws, coalesce(v.aged, false) AS aged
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
    l.doubtful, l.flaws, l.aged
FROM risk_measures m JOIN latest_risk_runs l USING (run_id)
ORDER BY l.portfolio, l.curve, m.rowid;

CREATE VIEW latest_contracts AS -- The latest value and DV01 of each portfolio's contracts.
SELECT l.portfolio, l.curve, l.date, l.currency, c.* EXCLUDE (run_id), l.run_id, l.flaws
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
