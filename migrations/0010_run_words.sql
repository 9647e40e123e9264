-- The words of each run's names, and of its answers that are not pii. They have a table of their own so that a search
-- reads narrow rows, and so that the index is written only when they change.
CREATE TABLE run_words (
    run_id uuid PRIMARY KEY,
    words tsvector NOT NULL
);
-- No run may change between being copied and losing its column.
LOCK TABLE runs;
-- The first three letters of each word are stored as a word too.
INSERT INTO run_words
SELECT id, search || array_to_tsvector(ARRAY(SELECT left(word, 3) FROM unnest(tsvector_to_array(search)) word))
FROM runs ORDER BY id;
ALTER TABLE runs DROP search;
-- Every search reads the whole pending list.
CREATE INDEX run_words_by_word ON run_words USING gin (words) WITH (gin_pending_list_limit = 256);
