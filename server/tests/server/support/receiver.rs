//! An outside service on loopback, which keeps what it is sent.

use std::sync::{
    Arc, Mutex,
    atomic::{AtomicU16, Ordering},
};

use axum::{
    Json, Router,
    extract::State,
    http::{HeaderMap, StatusCode},
};
use serde_json::Value;
use tokio::net::TcpListener;

#[derive(Clone)]
pub struct Receiver {
    pub port: u16,
    status: Arc<AtomicU16>,
    calls: Arc<Mutex<Vec<(HeaderMap, Value)>>>,
}

impl Receiver {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let receiver =
            Self { port: listener.local_addr().unwrap().port(), status: Arc::new(200.into()), calls: Arc::default() };
        let receive = async |State(receiver): State<Self>, headers: HeaderMap, Json(body): Json<Value>| {
            receiver.calls.lock().unwrap().push((headers, body));
            (StatusCode::from_u16(receiver.status.load(Ordering::Relaxed)).unwrap(), [("location", "/elsewhere")])
        };
        tokio::spawn(axum::serve(listener, Router::new().fallback(receive).with_state(receiver.clone())).into_future());
        receiver
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/hook", self.port)
    }

    pub fn answer_with(&self, status: u16) {
        self.status.store(status, Ordering::Relaxed);
    }

    pub fn take(&self) -> Vec<(HeaderMap, Value)> {
        std::mem::take(&mut self.calls.lock().unwrap())
    }
}
