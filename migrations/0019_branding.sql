-- Logos, by the SHA-256 of their bytes in hex. They are public, so they are not encrypted.
CREATE TABLE logos (
    id text PRIMARY KEY,
    content bytea NOT NULL
);

-- Each change of a branding adds a row, so that a form copy keeps the brand of its day. The last row is in force.
CREATE TABLE brandings (
    number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    -- Null for the installation.
    organization_id uuid REFERENCES organizations ON DELETE CASCADE,
    set_at timestamptz NOT NULL,
    -- What `name` falls back to: the organization's own name, or the one in the rules for outside addresses.
    default_name text,
    name text,
    accent text CHECK (accent ~ '^#[0-9a-f]{6}$'),
    logo_id text REFERENCES logos,
    footer text
);
CREATE INDEX brandings_by_owner ON brandings (organization_id, number);

-- Dated after every existing copy, whichever clock that was dated by.
INSERT INTO brandings (organization_id, set_at, default_name)
SELECT id, greatest(now(), (SELECT max(taken_at) + interval '1 microsecond' FROM form_copies)), name
FROM (
    SELECT id, name FROM organizations
    UNION ALL SELECT NULL, external_policy->>'organizationName' FROM installation
) named
WHERE name <> '';

-- Whose mail a privacy link was in. Every other link has a run or a workflow that says so.
ALTER TABLE external_links ADD organization_id uuid REFERENCES organizations ON DELETE SET NULL;
