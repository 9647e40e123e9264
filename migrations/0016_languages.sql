-- A person's language tag and time zone, from each source. The first that is set counts.
-- They are apart from `users`, so that noting a browser's never waits for an import.
CREATE TABLE user_locales (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    chosen_tag text,
    chosen_zone text,
    directory_tag text,
    directory_zone text,
    browser_tag text,
    browser_zone text,
    tag text GENERATED ALWAYS AS (coalesce(chosen_tag, directory_tag, browser_tag)) STORED,
    zone text GENERATED ALWAYS AS (coalesce(chosen_zone, directory_zone, browser_zone)) STORED
);

CREATE OR REPLACE VIEW accounts AS
    SELECT people.*, json_build_object(
        'person', person, 'organization', organization_id, 'issuer', iss, 'subject', sub, 'roles', roles,
        'custom', custom_attributes, 'pii', encode(pii, 'hex'), 'pii_names', pii_names, 'sources', attribute_sources,
        'upstream_issuer', upstream_issuer, 'upstream_id', upstream_id,
        'locales', coalesce((SELECT to_json(user_locales) FROM user_locales WHERE user_id = people.id), '{}')
    ) AS account
    FROM people;

-- The language of the browser in which an outsider last opened a link.
ALTER TABLE external_participants ADD COLUMN locale text;

-- The title as a message, which is rendered for its reader. `title` is its English text, and all that older rows have.
ALTER TABLE notifications ADD COLUMN message jsonb;
ALTER TYPE notice_row ADD ATTRIBUTE message jsonb;

-- The same for the cause of a blocked or failed run.
ALTER TABLE runs ADD COLUMN error_message jsonb;
ALTER TYPE run_row ADD ATTRIBUTE error_message jsonb;

-- A version's name in each language that has one, so that a list need not read the definitions.
CREATE FUNCTION translated_names(definition jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE
RETURN (SELECT jsonb_object_agg(key, value->>'name') FROM jsonb_each(definition->'translations') WHERE btrim(value->>'name') <> '');
ALTER TABLE workflow_versions ADD COLUMN translated_names jsonb GENERATED ALWAYS AS (translated_names(definition)) STORED;

-- The text of the first of these languages that has one, or null.
CREATE FUNCTION translated(texts jsonb, languages text[]) RETURNS text LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT texts->>language FROM unnest(languages) WITH ORDINALITY _ (language, place) WHERE texts ? language ORDER BY place LIMIT 1);
