-- Who outside has had a part in each run.
CREATE TABLE run_participants (
    run_id uuid NOT NULL REFERENCES runs,
    participant_id uuid NOT NULL REFERENCES external_participants,
    -- The run's submitter, with an account or without, and when the address was brought in. Rate limits count these.
    sender_id uuid,
    at timestamptz NOT NULL,
    erased boolean NOT NULL DEFAULT false,
    PRIMARY KEY (run_id, participant_id)
);
CREATE INDEX run_participants_by_participant ON run_participants (participant_id, at);
CREATE INDEX run_participants_by_sender ON run_participants (sender_id, at);

-- Each link that was mailed to someone outside. Its token, its code and its pass are stored only as hashes.
CREATE TABLE external_links (
    token_hash bytea PRIMARY KEY,
    participant_id uuid NOT NULL REFERENCES external_participants,
    purpose text NOT NULL CHECK (purpose IN ('decide', 'correct', 'follow', 'form', 'privacy')),
    run_id uuid REFERENCES runs CHECK ((run_id IS NOT NULL) = (purpose IN ('decide', 'correct', 'follow'))),
    task_id uuid REFERENCES tasks CHECK ((task_id IS NOT NULL) = (purpose IN ('decide', 'correct'))),
    workflow_id uuid REFERENCES workflows ON DELETE CASCADE CHECK ((workflow_id IS NOT NULL) = (purpose = 'form')),
    expires_at timestamptz NOT NULL,
    closed boolean NOT NULL DEFAULT false,
    code_hash bytea,
    code_attempts integer NOT NULL DEFAULT 0,
    -- What entering the code gives.
    pass_hash bytea,
    -- Of the code, and then of the pass.
    secret_expires_at timestamptz
);
CREATE INDEX external_links_by_participant ON external_links (participant_id, task_id);

-- For good: someone who is asked again gets a new link.
CREATE FUNCTION close_links() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE external_links SET closed = true
    WHERE participant_id = NEW.principal_id AND task_id = NEW.task_id AND purpose = 'decide';
    RETURN NULL;
END $$;
CREATE TRIGGER closes_links AFTER UPDATE ON task_assignees FOR EACH ROW
    WHEN (NEW.kind = 'email' AND NOT NEW.open) EXECUTE FUNCTION close_links();
