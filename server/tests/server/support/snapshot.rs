//! Puts the database back as it was, so that many calls can each start from the same state.

use super::TestApp;

const SAVE: &str = "CREATE SCHEMA snapshot;
    DO $$ DECLARE name text; BEGIN
        FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'public' LOOP
            EXECUTE format('CREATE TABLE snapshot.%1$I AS TABLE public.%1$I', name);
        END LOOP;
    END $$";

/// The replica role turns off foreign keys, and the triggers that keep the log append-only.
const RESTORE: &str = "DO $$ DECLARE name text; columns text; BEGIN
        SET LOCAL session_replication_role = replica;
        FOR name, columns IN
            SELECT relname, string_agg(quote_ident(attname), ', ') FROM pg_class JOIN pg_attribute ON attrelid = oid
            WHERE relnamespace = 'public'::regnamespace AND relkind = 'r'
                AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
            GROUP BY relname
        LOOP
            EXECUTE format('DELETE FROM public.%I', name);
            EXECUTE format('INSERT INTO public.%1$I (%2$s) OVERRIDING SYSTEM VALUE SELECT %2$s FROM snapshot.%1$I', name, columns);
        END LOOP;
        DELETE FROM graphile_worker._private_jobs;
    END $$";

pub struct Snapshot<'a>(&'a TestApp);

impl<'a> Snapshot<'a> {
    /// Finishes the queued jobs first, since restoring empties the queue.
    pub async fn take(app: &'a TestApp) -> Self {
        app.work().await;
        sqlx::raw_sql(SAVE).execute(&app.sql).await.unwrap();
        Self(app)
    }

    pub async fn restore(&self) {
        sqlx::raw_sql(RESTORE).execute(&self.0.sql).await.unwrap();
    }
}
