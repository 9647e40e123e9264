-- The store called "database". What is put in any store is encrypted first.
CREATE TABLE objects (
    path text PRIMARY KEY,
    content bytea NOT NULL
);

CREATE TABLE form_copies (
    run_id uuid NOT NULL,
    id uuid NOT NULL,
    state text NOT NULL,
    title text NOT NULL,
    taken_at timestamptz NOT NULL,
    -- All that the copy is made from, encrypted under the run's key. In the store "database", this is the copy.
    snapshot bytea,
    -- Null while it is on its way to a folder or to S3.
    stored_in text,
    attend_at timestamptz,
    PRIMARY KEY (run_id, id)
);
CREATE INDEX form_copies_unstored ON form_copies (id) WHERE stored_in IS NULL;
CREATE INDEX form_copies_due ON form_copies (attend_at) WHERE attend_at IS NOT NULL;

CREATE TABLE files (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    size bigint NOT NULL,
    uploaded_by uuid REFERENCES users,
    uploaded_by_external uuid REFERENCES external_participants CHECK ((uploaded_by IS NULL) <> (uploaded_by_external IS NULL)),
    uploaded_at timestamptz NOT NULL,
    -- The file's own key, encrypted under the installation's.
    wrapped_key bytea NOT NULL,
    stored_in text NOT NULL CHECK (stored_in IN ('database', 'folder', 's3')),
    -- When it is removed unless it has been attached by then.
    attend_at timestamptz
);
CREATE INDEX files_due ON files (attend_at) WHERE attend_at IS NOT NULL;

CREATE TABLE run_files (
    file_id uuid NOT NULL CONSTRAINT run_files_file REFERENCES files,
    run_id uuid NOT NULL REFERENCES runs,
    PRIMARY KEY (file_id, run_id)
);

CREATE TABLE notifications (
    user_id uuid NOT NULL,
    -- Shared by all who are told the same thing.
    id uuid NOT NULL,
    run_id uuid,
    title text NOT NULL,
    path text NOT NULL,
    at timestamptz NOT NULL,
    read boolean NOT NULL DEFAULT false,
    PRIMARY KEY (user_id, id)
);

CREATE INDEX notifications_by_run ON notifications (run_id);

-- A row is written before the mail is sent, so that no replica and no retry sends a second one.
CREATE TABLE digests (
    user_id uuid NOT NULL REFERENCES users,
    day date NOT NULL,
    PRIMARY KEY (user_id, day)
);
