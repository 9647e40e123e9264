//! Clients that say nothing or read nothing, and a log that nobody reads.

use std::{
    io::{BufRead, BufReader},
    net::SocketAddr,
    process::{Command, Stdio},
    time::Duration,
};

use axum::{Router, body::Body, routing::get};
use countersign::web::connections::{Limits, serve};
use futures_util::{future::join_all, stream};
use tempfile::TempDir;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream},
    sync::mpsc,
    time::timeout,
};

use crate::support::{
    Client, ScratchDatabase, TestApp,
    program::{PRODUCTION, Server, countersign},
    story,
};

const BRIEF: Duration = Duration::from_millis(300);
const NEVER: Duration = Duration::from_secs(3_600);
/// Only keeps a failure from hanging.
const PATIENCE: Duration = Duration::from_secs(20);
const HALF_A_HEAD: &str = "GET /api/health HTTP/1.1\r\nhost";
const WHOLE_REQUEST: &str = "GET /api/health HTTP/1.1\r\nhost: x\r\n\r\n";

async fn listen(router: Router, limits: Limits) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(serve(listener, router, limits, std::future::pending()));
    address
}

fn router(app: &TestApp) -> Router {
    countersign::web::router(app.core.clone(), Vec::new(), Router::new()).unwrap()
}

async fn say(address: SocketAddr, text: &str) -> TcpStream {
    let mut socket = TcpStream::connect(address).await.unwrap();
    socket.write_all(text.as_bytes()).await.unwrap();
    socket
}

/// All that the server says before it closes the connection.
async fn last_words(mut socket: impl AsyncReadExt + Unpin) -> String {
    let mut words = Vec::new();
    let _reset = timeout(PATIENCE, socket.read_to_end(&mut words)).await.expect("the connection stays open");
    String::from_utf8(words).unwrap()
}

#[tokio::test]
async fn a_silent_a_half_sent_and_an_idle_connection_are_closed() {
    story(async |app| {
        let address = listen(router(app), Limits { head: BRIEF, stall: NEVER, ..Limits::default() }).await;
        assert_eq!(last_words(say(address, "").await).await, "");
        assert_eq!(last_words(say(address, HALF_A_HEAD).await).await, "");
        assert!(last_words(say(address, WHOLE_REQUEST).await).await.starts_with("HTTP/1.1 200"));
    })
    .await;
}

#[tokio::test]
async fn a_body_that_stops_or_trickles_is_refused() {
    story(async |app| {
        let address = listen(router(app), Limits { head: NEVER, stall: BRIEF, ..Limits::default() }).await;
        let head = "POST /fn/catalog HTTP/1.1\r\nhost: x\r\ncontent-length: 100000\r\n\r\n{";
        let stopped = last_words(say(address, head).await).await;
        assert!(stopped.starts_with("HTTP/1.1 408") && stopped.contains("TOO_SLOW"), "{stopped}");

        let (reading, mut writing) = say(address, head).await.into_split();
        tokio::spawn(async move {
            while writing.write_all(b" ").await.is_ok() {
                tokio::time::sleep(BRIEF / 6).await;
            }
        });
        assert!(last_words(reading).await.starts_with("HTTP/1.1 408"));
    })
    .await;
}

#[tokio::test]
async fn an_answer_that_is_not_read_is_given_up() {
    let (alive, mut ended) = mpsc::channel::<()>(1);
    let alive = std::sync::Arc::new(std::sync::Mutex::new(Some(alive)));
    let endless = async move || {
        let held = alive.lock().unwrap().take();
        Body::from_stream(stream::repeat_with(move || held.as_ref().map(|_| vec![0; 1 << 16]).ok_or("asked twice")))
    };
    let limits = Limits { head: NEVER, stall: BRIEF, ..Limits::default() };
    let _socket = say(listen(Router::new().route("/api/health", get(endless)), limits).await, WHOLE_REQUEST).await;
    assert_eq!(timeout(PATIENCE, ended.recv()).await, Ok(None));
}

#[tokio::test]
async fn when_every_place_is_taken_connections_with_no_request_make_room() {
    story(async |app| {
        let address = listen(router(app), Limits { connections: 6, head: NEVER, stall: NEVER }).await;
        let mut under_way = say(address, "POST /fn/catalog HTTP/1.1\r\nhost: x\r\ncontent-length: 2\r\n\r\n{").await;
        let _crowd =
            join_all(["", HALF_A_HEAD, WHOLE_REQUEST].repeat(4).into_iter().map(|text| say(address, text))).await;
        let client = Client::new(&format!("http://{address}"));
        timeout(PATIENCE, client.get("/api/health/live")).await.unwrap().expect(200);
        under_way.write_all(b"}").await.unwrap();
        assert!(last_words(under_way).await.starts_with("HTTP/1.1 401"));
    })
    .await;
}

#[tokio::test]
async fn a_log_that_nobody_reads_loses_lines_and_stops_nothing() {
    let (folder, database) = (TempDir::new().unwrap(), ScratchDatabase::new().await);
    let [port, metrics] =
        [(); 2].map(|()| std::net::TcpListener::bind("127.0.0.1:0").unwrap()).map(|free| free.local_addr().unwrap());
    let mut command = countersign(folder.path(), &format!("serve --port {}", port.port()));
    command
        .envs(PRODUCTION)
        .env("DATABASE_URL", database.url())
        .env("COUNTERSIGN_METRICS_ADDRESS", metrics.to_string());
    let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(process.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let mut server = Server { process, client: Client::new(&format!("http://{port}")) };

    // Each refusal is logged, and these fill both the pipe and the queue.
    for _ in 0..3_000 {
        timeout(PATIENCE, server.client.get("/api/me")).await.unwrap().expect(401);
    }
    let scraped = Client::new(&format!("http://{metrics}")).get("/metrics").await.text;
    let dropped = scraped.lines().find_map(|line| line.strip_prefix("countersign_log_lines_dropped_total "));
    assert!((1..3_000).contains(&dropped.unwrap().parse::<u32>().unwrap()), "{scraped}");
    Command::new("sh").arg("-c").arg(format!("kill {}", server.process.id())).status().unwrap();
    assert!(server.process.wait().unwrap().success());
    database.remove().await;
}
