-- The rows whose search words an earlier release stored. The server rewrites them in descending order of id, since
-- only it can cut text into words.
CREATE TABLE search_reindexing (
    kind text PRIMARY KEY CHECK (kind IN ('people', 'runs')),
    before_id uuid NOT NULL DEFAULT 'ffffffff-ffff-ffff-ffff-ffffffffffff'
);
INSERT INTO search_reindexing (kind)
SELECT 'people' WHERE EXISTS (SELECT FROM users) UNION ALL SELECT 'runs' WHERE EXISTS (SELECT FROM runs);

-- A page of those who match by name or address, followed by those who match only with their title or department.
-- The first two arguments are tsqueries that nobody matches both of; the others are those of `find_people`.
CREATE FUNCTION search_people(
    by_name text, by_job text, after_name text, after_id uuid, wanted bigint, among uuid[], only_active boolean,
    anyone boolean, in_department text, reports_of uuid, scope uuid[]
) RETURNS uuid[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    ids uuid[] := '{}';
BEGIN
    IF NOT EXISTS (SELECT FROM user_search WHERE id = after_id AND search @@ (SELECT by_job::tsquery)) THEN
        ids := ARRAY(SELECT find_people(
            by_name::tsquery, after_name, after_id, wanted, among, only_active, anyone, in_department, reports_of, scope
        ));
        after_name := '';
        after_id := '00000000-0000-0000-0000-000000000000';
    END IF;
    IF by_job IS NULL OR cardinality(ids) = wanted THEN
        RETURN ids;
    END IF;
    RETURN ids || ARRAY(SELECT find_people(
        by_job::tsquery, after_name, after_id, wanted - cardinality(ids), among, only_active, anyone, in_department,
        reports_of, scope
    ));
END $$;
