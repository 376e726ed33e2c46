CREATE TABLE usual_changes ( -- How much each figure of a daily run usually changes from one observation to the next.
    run_id VARCHAR,
    figure VARCHAR, -- rate; forecast, for three months ahead; value, of a portfolio; or interest, as expected over its next year.
    name VARCHAR, -- The series or the portfolio.
    usual DOUBLE NOT NULL, -- The root mean square over the last year, in the units of the figure.
    PRIMARY KEY (run_id, figure, name)
);

CREATE TABLE contract_terms ( -- Each contract that a daily run valued, kept so that the next can carry it forward.
    run_id VARCHAR,
    contract INTEGER,
    terms VARCHAR NOT NULL, -- Its row of the book, as JSON.
    PRIMARY KEY (run_id, contract)
);

CREATE TABLE book_changes ( -- The book of the daily run before, carried to this run's date as if nothing had been traded.
    run_id VARCHAR PRIMARY KEY,
    since DATE NOT NULL, -- The earlier valuation date.
    earlier_value DOUBLE NOT NULL, -- That book's value then, by this run's rates and settings.
    from_time DOUBLE NOT NULL, -- Its change had no rate moved. It includes the payments that have left the book.
    from_rates DOUBLE NOT NULL, -- The further change, from the moves of the curve and the indices.
    from_prices DOUBLE NOT NULL -- The further change, from the prices and spreads that the files now state.
);
