CREATE TABLE usual_changes ( -- How much each figure of a daily run usually changes from one observation to the next.
    run_id VARCHAR,
    figure VARCHAR, -- rate; forecast, for three months ahead; value, of a portfolio; or interest, as expected over its next year.
    name VARCHAR, -- The series or the portfolio.
    usual DOUBLE NOT NULL, -- The root mean square over the last year, in the units of the figure.
    PRIMARY KEY (run_id, figure, name)
);

CREATE TABLE book_changes ( -- What time and rates did to a portfolio's value since the daily run before. The rest of its change is in its positions.
    run_id VARCHAR PRIMARY KEY,
    digest VARCHAR NOT NULL, -- Equal for runs whose books have equal contents.
    since DATE, -- The earlier valuation date. NULL if there was none, or the book could not be valued on it.
    from_time DOUBLE, -- The change had no rate moved. It includes the payments that have left the book.
    from_rates DOUBLE -- The further change, from the moves of the curve and the indices.
);
