-- Each run has a number that people can say, shown as REQ-1001. Existing runs are numbered in the order of their ids.
LOCK TABLE runs;
CREATE TABLE run_numbering AS SELECT id, 1000 + row_number() OVER (ORDER BY id) AS number FROM runs;
ALTER TABLE run_numbering ADD PRIMARY KEY (id);
CREATE FUNCTION number_of_run(run uuid) RETURNS bigint LANGUAGE sql STABLE
RETURN (SELECT number FROM run_numbering WHERE id = run);

-- Changing the type writes the table anew. An UPDATE would be slower, and would leave it twice as large.
ALTER TABLE runs ADD COLUMN number bigint;
ALTER TABLE runs ALTER number TYPE bigint USING number_of_run(id), ALTER number SET NOT NULL,
    ADD CONSTRAINT runs_number UNIQUE (number);
CREATE SEQUENCE run_numbers OWNED BY runs.number;
SELECT setval('run_numbers', coalesce((SELECT max(number) FROM run_numbering), 1000));
ALTER TABLE runs ALTER number SET DEFAULT nextval('run_numbers');
DROP FUNCTION number_of_run;
DROP TABLE run_numbering;

-- Null for a new run.
ALTER TYPE run_row ADD ATTRIBUTE number bigint;
