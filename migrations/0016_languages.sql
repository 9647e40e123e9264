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
