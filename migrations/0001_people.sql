-- One row, written at the first start.
CREATE TABLE installation (
    singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    -- The keys that stored data may be encrypted under, so that a missing one is noticed at start-up.
    key_ids bytea[] NOT NULL,
    -- The demo lets anybody sign in as anybody, so it refuses a database that it did not make.
    demo boolean NOT NULL,
    has_sample boolean NOT NULL DEFAULT false,
    -- Signs the audit chain. It is encrypted under the installation's key.
    audit_key bytea NOT NULL,
    -- The last day whose digests have been queued.
    digest_day date,
    -- The rules for outside addresses. What it leaves out has its default.
    external_policy jsonb NOT NULL DEFAULT '{}'
);

-- Wherever organization_id is null, the row is global.
CREATE TABLE organizations (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    created_at timestamptz NOT NULL
);
CREATE UNIQUE INDEX organizations_name ON organizations (lower(name));

-- `scope` is the server's Scope: null for everything, or else organizations, with the nil id for what is global.
CREATE FUNCTION in_scope(owner uuid, scope uuid[]) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN scope IS NULL OR coalesce(owner, '00000000-0000-0000-0000-000000000000') = ANY(scope);

CREATE FUNCTION global_or(owner uuid, organization uuid) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN owner IS NULL OR coalesce(owner = organization, false);

CREATE TABLE users (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    -- '-' and the address, until the first sign-in.
    iss text NOT NULL,
    sub text NOT NULL,
    email text NOT NULL,
    display_name text NOT NULL,
    first_name text,
    last_name text,
    manager_id uuid REFERENCES users DEFERRABLE CHECK (manager_id <> id),
    active boolean NOT NULL DEFAULT true,
    title text,
    department text,
    location text,
    cost_center text,
    start_date date,
    custom_attributes jsonb NOT NULL,
    -- All of the person's PII as one encrypted object, bound to their id; and its keys, for masking without opening it.
    pii bytea,
    pii_names text[] NOT NULL,
    attribute_sources jsonb NOT NULL,
    upstream_issuer text,
    upstream_id text,
    -- Without case or accents. The server folds it, so it needs no extension or locale.
    sort_name text COLLATE "C" NOT NULL,
    created_at timestamptz NOT NULL,
    CONSTRAINT users_identity UNIQUE (iss, sub),
    CONSTRAINT users_address UNIQUE (email, iss)
);
CREATE INDEX users_by_manager ON users (manager_id);

-- What `find_people` reads, written together with `users`. A short prefix matches somebody on nearly
-- every page of a table, so a search takes as long as the table is wide.
CREATE TABLE user_search (
    id uuid PRIMARY KEY REFERENCES users,
    organization_id uuid,
    manager_id uuid,
    active boolean NOT NULL,
    department text,
    sort_name text COLLATE "C" NOT NULL,
    search tsvector NOT NULL
);
CREATE INDEX user_search_by_name ON user_search (sort_name, id);
CREATE INDEX user_search_by_organization ON user_search (organization_id, sort_name);
CREATE INDEX user_search_by_manager ON user_search (manager_id);
CREATE INDEX user_search_by_department ON user_search (department, sort_name);
CREATE INDEX user_search_by_word ON user_search USING gin (search);

CREATE TABLE profile_attributes (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    display_label text NOT NULL,
    data_type text NOT NULL CHECK (data_type IN ('string', 'number', 'boolean', 'date')),
    is_pii boolean NOT NULL,
    is_required boolean NOT NULL,
    default_value jsonb,
    sort_order integer NOT NULL
);
CREATE UNIQUE INDEX profile_attributes_name ON profile_attributes (lower(name));

-- What a SCIM client knows a person by. It is never their sign-in identity.
CREATE TABLE scim_users (
    user_id uuid PRIMARY KEY REFERENCES users,
    user_name text NOT NULL,
    external_id text,
    -- What clients expect to read back and nothing else uses, such as further addresses.
    extras jsonb NOT NULL,
    -- The person stays, deactivated, for the sake of their past decisions.
    deleted boolean NOT NULL DEFAULT false
);
CREATE UNIQUE INDEX scim_users_name ON scim_users (lower(user_name)) WHERE NOT deleted;
CREATE INDEX scim_users_by_external_id ON scim_users (external_id);

CREATE UNLOGGED TABLE import_progress (
    id uuid PRIMARY KEY,
    done integer NOT NULL,
    total integer NOT NULL,
    updated_at timestamptz NOT NULL
);

CREATE TABLE roles (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    name text NOT NULL CONSTRAINT roles_name UNIQUE,
    permissions text[] NOT NULL,
    on_behalf_of_scope text NOT NULL DEFAULT 'any' CHECK (on_behalf_of_scope IN ('any', 'department', 'reports')),
    built_in boolean NOT NULL DEFAULT false
);

-- Nobody holds workflow:submit_on_behalf_of until it is granted on purpose.
INSERT INTO roles (id, name, built_in, permissions) VALUES
    (gen_random_uuid(), 'admin', true, '{
        workflow:read, workflow:create, workflow:update, workflow:publish, workflow:start, workflow:provision_users,
        approval:decide, run:read, run:cancel, run:manage, user:read, user:manage, user:read_pii, group:manage,
        role:manage, connector:manage, portal:manage, audit:read, settings:manage}'),
    (gen_random_uuid(), 'author', true, '{workflow:read, workflow:create, workflow:update, workflow:publish, user:read}'),
    (gen_random_uuid(), 'requestor', true, '{workflow:start, approval:decide}');

-- A role holds where its holder belongs: within their organization, or everywhere.
CREATE TABLE user_roles (
    user_id uuid NOT NULL REFERENCES users,
    role_id uuid NOT NULL REFERENCES roles,
    PRIMARY KEY (user_id, role_id)
);
CREATE INDEX user_roles_by_role ON user_roles (role_id, user_id);

CREATE TABLE groups (
    id uuid PRIMARY KEY,
    organization_id uuid REFERENCES organizations,
    key text COLLATE "C" NOT NULL CONSTRAINT groups_key UNIQUE,
    name text NOT NULL,
    scim_external_id text,
    created_at timestamptz NOT NULL
);

-- Written only by the trigger on grants.
CREATE TABLE group_members (
    group_id uuid NOT NULL,
    user_id uuid NOT NULL,
    grant_count integer NOT NULL,
    PRIMARY KEY (group_id, user_id)
);
CREATE INDEX group_members_by_user ON group_members (user_id, group_id);

CREATE TABLE group_managers (
    group_id uuid NOT NULL REFERENCES groups ON DELETE CASCADE,
    user_id uuid NOT NULL REFERENCES users,
    PRIMARY KEY (group_id, user_id)
);
CREATE INDEX group_managers_by_user ON group_managers (user_id, group_id);

CREATE TABLE delegations (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users,
    delegate_id uuid NOT NULL REFERENCES users CHECK (delegate_id <> user_id),
    created_by uuid NOT NULL REFERENCES users,
    starts_on date NOT NULL,
    ends_on date NOT NULL CHECK (ends_on >= starts_on),
    -- The same days as moments, in the installation's time zone.
    starts_at timestamptz NOT NULL,
    ends_at timestamptz NOT NULL,
    -- Kept up by the server's clock, which views cannot read.
    in_force boolean NOT NULL DEFAULT false
);
CREATE INDEX delegations_by_user ON delegations (user_id);
CREATE INDEX delegations_by_delegate ON delegations (delegate_id);
CREATE INDEX delegations_to_start ON delegations (starts_at) WHERE NOT in_force;
CREATE INDEX delegations_to_end ON delegations (ends_at);

-- One row for each address that takes part with no account. The id outlives the address, for the audit log's sake.
CREATE TABLE external_participants (
    id uuid PRIMARY KEY,
    -- Null once it has been erased.
    email text COLLATE "C" UNIQUE,
    -- Without its +tag. Opting out and rate limits go by this.
    mailbox text GENERATED ALWAYS AS (regexp_replace(email, '\+[^@]*@', '@')) STORED,
    last_active_at timestamptz NOT NULL,
    consented_at timestamptz,
    consented_to text,
    opted_out_at timestamptz,
    erasing boolean NOT NULL DEFAULT false,
    attend_at timestamptz
);
CREATE INDEX external_participants_by_mailbox ON external_participants (mailbox);
CREATE INDEX external_participants_due ON external_participants (attend_at) WHERE attend_at IS NOT NULL;

-- How often something was done in the hour that began at `since`.
CREATE TABLE rate_limits (
    key_hash bytea PRIMARY KEY,
    since timestamptz NOT NULL,
    count integer NOT NULL
);

-- Secrets are stored only as SHA-256 hashes.
CREATE TABLE sessions (
    secret_hash bytea PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users,
    created_at timestamptz NOT NULL,
    last_seen_at timestamptz NOT NULL,
    -- The provider's claims auth_time and acr.
    authenticated_at timestamptz,
    acr text
);
CREATE INDEX sessions_by_user ON sessions (user_id);

CREATE TABLE sign_in_attempts (
    state_hash bytea PRIMARY KEY,
    browser_hash bytea NOT NULL,
    issuer text NOT NULL,
    nonce text NOT NULL,
    pkce_verifier text NOT NULL,
    return_to text NOT NULL,
    expires_at timestamptz NOT NULL
);

CREATE TABLE api_tokens (
    id uuid PRIMARY KEY,
    secret_hash bytea NOT NULL UNIQUE,
    user_id uuid NOT NULL REFERENCES users,
    name text NOT NULL,
    -- Null: whatever the owner may do at the time.
    permissions text[],
    created_at timestamptz NOT NULL,
    expires_at timestamptz NOT NULL,
    revoked_at timestamptz
);
CREATE INDEX api_tokens_by_user ON api_tokens (user_id);

-- Who is meant by each kind of reference, now.
CREATE VIEW principal_members AS
    SELECT 'user' AS kind, id AS principal_id, id AS user_id FROM users
    UNION ALL SELECT 'group', group_id, user_id FROM group_members
    UNION ALL SELECT 'managers', group_id, user_id FROM group_managers
    UNION ALL SELECT 'role', role_id, user_id FROM user_roles;

CREATE VIEW user_permissions AS
    SELECT user_id, permissions FROM user_roles JOIN roles ON roles.id = role_id;

CREATE VIEW deciders AS
SELECT id AS user_id FROM users
WHERE active AND EXISTS (SELECT FROM user_permissions WHERE user_id = users.id AND 'approval:decide' = ANY(permissions));

-- The JSON columns of these views have the shapes of the server's Role, Person and Account.
CREATE VIEW role_records AS
    SELECT id, name, organization_id, json_build_object(
    'id', id, 'organizationId', organization_id, 'name', name, 'permissions', permissions, 'onBehalfOfScope', on_behalf_of_scope, 'builtIn', built_in
    ) AS role
    FROM roles;

CREATE VIEW people AS
    SELECT users.*,
        json_build_object(
            'id', id, 'email', email, 'displayName', display_name, 'firstName', first_name, 'lastName', last_name,
            'managerId', manager_id, 'active', active,
            'profile', json_build_object(
                'title', title, 'department', department, 'location', location, 'costCenter', cost_center,
                'startDate', start_date,
                'customAttributes', (
                    SELECT coalesce(jsonb_object_agg(name, default_value), '{}') FROM profile_attributes WHERE NOT is_pii
                ) || custom_attributes
            )
        ) AS person,
        (
            SELECT coalesce(json_agg(role ORDER BY name), '[]')
            FROM user_roles JOIN role_records ON role_records.id = role_id
            WHERE user_id = users.id
        ) AS roles
    FROM users;

CREATE VIEW accounts AS
    SELECT people.*, json_build_object(
        'person', person, 'organization', organization_id, 'issuer', iss, 'subject', sub, 'roles', roles,
        'custom', custom_attributes, 'pii', encode(pii, 'hex'), 'pii_names', pii_names, 'sources', attribute_sources,
        'upstream_issuer', upstream_issuer, 'upstream_id', upstream_id
    ) AS account
    FROM people;

-- A page of the people who match, by name. `among` is null for everybody; the other filters are the picker's.
-- Sorting all who match a short prefix is slow, and so is walking all names for a rare one. So this walks a little,
-- and uses the word index only if that did not fill the page. No single plan suits all arguments.
CREATE FUNCTION find_people(
    words tsquery, after_name text, after_id uuid, wanted bigint, among uuid[], only_active boolean,
    anyone boolean, in_department text, reports_of uuid, scope uuid[]
) RETURNS SETOF uuid LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET jit = off AS $$
BEGIN
    RETURN QUERY
    WITH candidates AS NOT MATERIALIZED (
        SELECT id, sort_name, search FROM user_search
        WHERE (sort_name, id) > (after_name, after_id) AND (among IS NULL OR id = ANY(among))
            AND (active OR NOT only_active)
            AND in_scope(organization_id, scope) AND (anyone OR department = in_department OR manager_id = reports_of)
    ), near AS MATERIALIZED (
        SELECT id FROM (SELECT * FROM candidates ORDER BY sort_name, id LIMIT 1000) walked
        WHERE words IS NULL OR search @@ words LIMIT wanted
    )
    SELECT id FROM near WHERE words IS NULL OR (SELECT count(*) FROM near) = wanted
    UNION ALL (
        SELECT id FROM (SELECT id, sort_name FROM candidates WHERE search @@ words OFFSET 0) matching
        WHERE (SELECT count(*) FROM near) < wanted ORDER BY sort_name, id LIMIT wanted
    );
END $$;
