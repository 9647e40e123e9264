//! A server with a database of its own for each test, and helpers that set up its data.

mod client;
mod fixtures;
mod letters;
mod organizations;
mod outside;
pub mod program;
mod receiver;
mod service;
mod snapshot;
mod world;

use std::{path::Path, time::Duration};

pub use client::{Client, Reply};
use countersign::{demo, settings::Environment};
use countersign_core::{
    Clock, Core,
    infra::database::{Database, Location, PrivatePostgres, backup},
    jobs::Worker,
    people::tokens,
    random_secret,
};
use countersign_domain::{
    Timestamp,
    people::{Permission, views::NewToken},
};
pub use fixtures::{Company, Person, approval, example, id, open_task, self_service, timeline};
pub use letters::Letter;
pub use receiver::Receiver;
pub use service::{Move, Service};
pub use snapshot::Snapshot;
use sqlx::{AssertSqlSafe, Connection, PgConnection, PgPool};
use tempfile::TempDir;
use tokio::net::TcpListener;
pub use world::{ANSWER, World};

const ALLOW_LOOPBACK: &[(&str, &str)] = &[("COUNTERSIGN_OUTBOUND_ALLOW", "127.0.0.1")];

pub struct TestApp {
    pub url: String,
    pub clock: Clock,
    pub core: Core,
    pub admin: Client,
    /// For looking behind the API.
    pub sql: PgPool,
    pub database: Database,
    worker: Worker,
    folder: TempDir,
}

/// An empty database on the PostgreSQL that all tests share.
pub struct ScratchDatabase {
    server: PrivatePostgres,
    name: String,
}

impl ScratchDatabase {
    pub async fn new() -> Self {
        let server = PrivatePostgres::start(&Path::new(env!("CARGO_TARGET_TMPDIR")).join("database")).unwrap();
        let scratch = Self { server, name: format!("test_{}", random_secret()) };
        scratch.execute(format!("CREATE DATABASE \"{}\"", scratch.name)).await;
        scratch
    }

    pub fn url(&self) -> String {
        self.server.url(&self.name)
    }

    pub async fn remove(self) {
        self.execute(format!("DROP DATABASE \"{}\" WITH (FORCE)", self.name)).await;
    }

    async fn execute(&self, statement: String) {
        let mut connection = PgConnection::connect(&self.server.url("postgres")).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut connection).await.unwrap();
    }
}

/// Runs a test, and then fails it if a job cannot be finished, or if the digest would differ from anybody's inbox.
pub async fn story(test: impl AsyncFnOnce(&TestApp)) {
    story_with(ALLOW_LOOPBACK, test).await;
}

pub async fn story_with(settings: &[(&str, &str)], test: impl AsyncFnOnce(&TestApp)) {
    story_on(ScratchDatabase::new().await, Clock::default(), settings, test).await;
}

/// On a restored backup, with the clock set back to its last event and its queued jobs due.
pub async fn story_from(backup_file: &Path, test: impl AsyncFnOnce(&TestApp)) {
    story_from_altered(backup_file, "", test).await;
}

/// The statements run on the backup's own schema, before it is migrated.
pub async fn story_from_altered(backup_file: &Path, statements: &'static str, test: impl AsyncFnOnce(&TestApp)) {
    let (scratch, clock) = (ScratchDatabase::new().await, Clock::default());
    let database = Database::connect(Location::Url(scratch.url().into())).await.unwrap();
    backup::restore(&database, std::fs::File::open(backup_file).unwrap()).await.unwrap();
    database.close().await;
    let last_event = sqlx::query_scalar::<_, Timestamp>("SELECT max(at) FROM events");
    let mut connection = PgConnection::connect(&scratch.url()).await.unwrap();
    sqlx::raw_sql(statements).execute(&mut connection).await.unwrap();
    clock.advance(last_event.fetch_one(&mut connection).await.unwrap() - clock.now());
    // The queue goes by the database's clock, which may be behind the one that the backup was made by.
    sqlx::query("UPDATE graphile_worker._private_jobs SET run_at = now()").execute(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    story_on(scratch, clock, ALLOW_LOOPBACK, test).await;
}

async fn story_on(scratch: ScratchDatabase, clock: Clock, settings: &[(&str, &str)], test: impl AsyncFnOnce(&TestApp)) {
    let app = TestApp::start(&scratch.url(), clock, settings).await;
    test(&app).await;
    app.work().await;
    let left: Vec<Option<String>> =
        sqlx::query_scalar("SELECT last_error FROM graphile_worker.jobs").fetch_all(&app.sql).await.unwrap();
    assert!(left.is_empty(), "jobs are left over: {left:?}");
    let differences =
        "SELECT count(*) FROM (SELECT DISTINCT user_id, task_id FROM inbox JOIN deciders USING (user_id)) shown
        FULL JOIN (SELECT id AS user_id, task_id FROM users, inbox_of(id) task_id) digested USING (user_id, task_id)
        WHERE shown.task_id IS NULL OR digested.task_id IS NULL";
    assert_eq!(app.count(differences).await, 0, "`inbox_of` disagrees with `inbox`");
    app.sql.close().await;
    app.database.close().await;
    scratch.remove().await;
}

fn token(permissions: Option<Vec<Permission>>) -> NewToken {
    NewToken { name: "Test".into(), permissions, expires_in: Some("365d".into()), agent_id: None }
}

impl TestApp {
    /// The demo's settings and sign-in provider, without its sample company.
    async fn start(database_url: &str, clock: Clock, settings: &[(&str, &str)]) -> Self {
        let environment =
            Environment::new(settings.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned())));
        let folder = TempDir::new().unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let database = Database::open(Location::Url(database_url.into())).await.unwrap();
        let core =
            Core::start(&database, clock.clone(), environment.demo(address, folder.path()).unwrap()).await.unwrap();
        let service =
            demo::router(&core, folder.path()).unwrap().into_make_service_with_connect_info::<std::net::SocketAddr>();
        tokio::spawn(axum::serve(listener, service).into_future());

        let url = format!("http://{address}");
        let token = tokens::create_as_operator(&database, clock.now(), &demo::ADMIN.parse().unwrap(), token(None))
            .await
            .unwrap();
        let worker = Worker::new(&core, std::future::pending()).await.unwrap();
        let sql = PgPool::connect_lazy(database_url).unwrap();
        Self { admin: Client::new(&url).with_token(&token), url, clock, core, sql, database, worker, folder }
    }

    pub fn anonymous(&self) -> Client {
        Client::new(&self.url)
    }

    pub async fn token_for(&self, email: &str, scope: Option<&[&str]>) -> Client {
        let scope = scope.map(|names| names.iter().map(|name| name.parse().unwrap()).collect());
        self.anonymous().with_token(
            &tokens::create_as_operator(&self.database, self.clock.now(), &email.parse().unwrap(), token(scope))
                .await
                .unwrap(),
        )
    }

    /// Does the jobs that are due, and those that they enqueue.
    pub async fn work(&self) {
        self.work_as(&self.worker).await;
    }

    /// Queues what is due, and does none of it.
    pub async fn sweep(&self) {
        self.worker.sweep().await.unwrap();
    }

    /// Works as a server does for as long as `test` takes, so that a job that hangs does not hold the test up.
    pub async fn while_working<T>(&self, test: impl Future<Output = T>) -> T {
        tokio::select! { () = self.worker.run() => unreachable!(), result = test => result }
    }

    /// Waits until a query counts `wanted`. The limit only keeps a failure from hanging.
    pub async fn until(&self, query: &'static str, wanted: i64) {
        let waiting = async {
            while self.count(query).await != wanted {
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        };
        if tokio::time::timeout(Duration::from_secs(60), waiting).await.is_err() {
            panic!("{query} gives {}, not {wanted}", self.count(query).await);
        }
    }

    pub async fn execute(&self, statements: &'static str) {
        sqlx::raw_sql(statements).execute(&self.sql).await.unwrap();
    }

    pub async fn work_as(&self, worker: &Worker) {
        loop {
            worker.sweep().await.unwrap();
            // A job stays locked for a moment after it is done.
            if self.count("SELECT count(*) FROM graphile_worker.jobs WHERE attempts = 0 OR locked_at IS NOT NULL").await
                == 0
            {
                return;
            }
            worker.run_due().await.unwrap();
        }
    }

    /// Moves the clock on by a duration such as `3d`, and does what has become due.
    pub async fn wait(&self, duration: &str) {
        self.work().await;
        self.clock.advance(countersign_domain::duration::parse(duration).unwrap());
        self.work().await;
    }

    pub async fn count(&self, query: &'static str) -> i64 {
        sqlx::query_scalar(query).fetch_one(&self.sql).await.unwrap()
    }

    /// Every row of every table, as text.
    ///
    /// Binary columns are given in hex and once more as they are. Base64 would hide a text that is stored in clear, and
    /// would spell a short word by chance.
    pub async fn dump(&self) -> String {
        let mut transaction = self.sql.begin().await.unwrap();
        sqlx::query("SET LOCAL xmlbinary = hex").execute(&mut *transaction).await.unwrap();
        let tables = "
            SELECT (SELECT string_agg(query_to_xml(format('TABLE %I', tablename), true, false, '')::text, '' ORDER BY tablename)
                    FROM pg_tables WHERE schemaname = 'public')
                || query_to_xml('TABLE graphile_worker._private_jobs', true, false, '')::text
                || string_agg(query_to_xml(query, true, false, '')::text, '' ORDER BY query)
            FROM information_schema.columns, format('SELECT encode(%I, ''escape'') FROM %I', column_name, table_name) query
            WHERE table_schema = 'public' AND data_type = 'bytea'";
        sqlx::query_scalar(tables).fetch_one(&mut *transaction).await.unwrap()
    }
}
