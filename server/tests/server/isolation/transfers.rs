//! Files pass through in chunks, and only so many at once.

use reqwest::Method;
use serde_json::json;
use tokio::{io::AsyncWriteExt, net::TcpStream};

use crate::support::{Client, TestApp, id, story};

const CHUNK: usize = 512 << 10;

fn content(size: usize) -> String {
    (0..size.div_ceil(8)).map(|number| format!("{number:07} ")).collect::<String>()[..size].to_owned()
}

/// Returns the path to download it from.
async fn upload(client: &Client, size: usize) -> String {
    let file = client.send(Method::POST, "/api/files?name=a.txt", content(size)).await.expect(201);
    assert_eq!(file["size"], size);
    format!("/api/files/{}", id(&file))
}

async fn token(app: &TestApp) -> String {
    app.admin.post("/api/tokens", json!({ "name": "Raw" })).await.expect(201)["token"].as_str().unwrap().to_owned()
}

/// Sends a little more than one chunk of a 20 MB file.
async fn begin_upload(app: &TestApp, token: &str) -> TcpStream {
    let mut socket = TcpStream::connect(app.url.trim_start_matches("http://")).await.unwrap();
    let head = "POST /api/files?name=a.txt HTTP/1.1\r\nhost: x\r\ncontent-length: 20000000";
    let start = format!("{head}\r\nauthorization: Bearer {token}\r\n\r\n{}", " ".repeat(CHUNK + 1));
    socket.write_all(start.as_bytes()).await.unwrap();
    socket
}

#[tokio::test]
async fn a_file_of_any_size_comes_back_the_same_and_goes_with_all_its_chunks() {
    story(async |app| {
        for size in [1, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK] {
            let download = app.admin.get(&upload(&app.admin, size).await).await;
            assert!(download.text == content(size) && download.header("content-length") == size.to_string(), "{size}");
        }
        assert_eq!(app.count("SELECT count(*) FROM objects").await, 7);
        assert_eq!(app.count("SELECT count(*) FROM objects WHERE position('0000001 ' IN content) > 0").await, 0);
        app.wait("25h").await;
        assert_eq!(app.count("SELECT count(*) FROM objects").await, 0);
    })
    .await;
}

#[tokio::test]
async fn a_chunk_that_is_changed_moved_or_cut_off_is_never_sent() {
    story(async |app| {
        let (token, http) = (token(app).await, reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap());
        for damage in [
            "UPDATE objects SET content = set_byte(content, 9, 255 - get_byte(content, 9)) WHERE path LIKE '%.1'",
            "UPDATE objects SET content = (SELECT content FROM objects WHERE path NOT LIKE '%.%') WHERE path LIKE '%.1'",
            "UPDATE files SET size = 2 * chunk_bytes",
        ] {
            let path = upload(&app.admin, 2 * CHUNK + 1).await;
            app.execute(damage).await;
            let mut download = http.get(format!("{}{path}", app.url)).bearer_auth(&token).send().await.unwrap();
            let mut received = 0;
            while let Ok(more) = download.chunk().await {
                received += more.unwrap_or_else(|| panic!("the download ended well after: {damage}")).len();
            }
            assert!(received <= CHUNK, "{damage}");
            app.execute("DELETE FROM objects; DELETE FROM files").await;
        }
    })
    .await;
}

#[tokio::test]
async fn uploads_are_stored_as_they_arrive_and_one_person_cannot_take_every_turn() {
    story(async |app| {
        let (bo, token) = (app.person("Bo Lindqvist").await, token(app).await);
        let mut stalled = Vec::new();
        for _ in 0..24 {
            stalled.push(begin_upload(app, &token).await);
        }
        app.until("SELECT count(*) FROM objects", 24).await;

        let mut one_more = Box::pin(upload(&app.admin, 1));
        tokio::select! {
            biased;
            _ = &mut one_more => panic!("it did not wait for its turn"),
            () = async { assert_eq!(bo.get(&upload(&bo, CHUNK + 1).await).await.text.len(), CHUNK + 1) } => {}
        }
        drop(stalled);
        one_more.await;
        app.wait("25h").await;
        assert_eq!(app.count("SELECT (SELECT count(*) FROM objects) + (SELECT count(*) FROM files)").await, 0);
    })
    .await;
}

#[tokio::test]
async fn an_upload_that_fails_half_way_leaves_nothing() {
    story(async |app| {
        app.execute("ALTER TABLE objects ADD CHECK (path NOT LIKE '%.2')").await;
        app.admin.send(Method::POST, "/api/files?name=a.txt", content(4 * CHUNK)).await.refused(500, "INTERNAL");
        app.work().await;
        assert_eq!(app.count("SELECT (SELECT count(*) FROM objects) + (SELECT count(*) FROM files)").await, 0);
    })
    .await;
}
