//! An outside system on loopback, which answers as it is told to and keeps what it is sent.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex},
};

use axum::{
    Router,
    extract::State,
    http::{HeaderMap, Method, StatusCode, Uri},
    response::{AppendHeaders, IntoResponse},
};
use serde_json::{Value, json};
use tokio::{net::TcpListener, sync::watch};

pub enum Move {
    Answer(Value),
    Refuse(u16, Option<(&'static str, String)>),
    Stall,
}

pub struct Call {
    /// Such as `GET /people?x=1`.
    pub line: String,
    pub headers: HeaderMap,
    pub body: String,
}

#[derive(Clone)]
pub struct Service {
    pub url: String,
    script: Arc<Mutex<VecDeque<Move>>>,
    calls: Arc<Mutex<Vec<Call>>>,
    is_hanging: watch::Sender<bool>,
}

impl Service {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let service = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            script: Arc::default(),
            calls: Arc::default(),
            is_hanging: watch::Sender::default(),
        };
        let receive =
            async |State(service): State<Self>, method: Method, uri: Uri, headers: HeaderMap, body: String| {
                service.calls.lock().unwrap().push(Call { line: format!("{method} {uri}"), headers, body });
                service.is_hanging.subscribe().wait_for(|is_hanging| !is_hanging).await.unwrap();
                let next = service.script.lock().unwrap().pop_front();
                match next.unwrap_or(Move::Answer(json!({}))) {
                    Move::Answer(answer) => answer.to_string().into_response(),
                    Move::Refuse(status, header) => {
                        (StatusCode::from_u16(status).unwrap(), AppendHeaders(header), "Refused").into_response()
                    }
                    Move::Stall => std::future::pending().await,
                }
            };
        tokio::spawn(axum::serve(listener, Router::new().fallback(receive).with_state(service.clone())).into_future());
        service
    }

    /// After these it answers `{}`.
    pub fn will(&self, moves: impl IntoIterator<Item = Move>) {
        self.script.lock().unwrap().extend(moves);
    }

    /// While it hangs, it takes every call and answers none.
    pub fn hang(&self, is_hanging: bool) {
        self.is_hanging.send_replace(is_hanging);
    }

    pub fn take(&self) -> Vec<Call> {
        std::mem::take(&mut self.calls.lock().unwrap())
    }

    pub fn lines(&self) -> Vec<String> {
        self.take().into_iter().map(|call| call.line).collect()
    }

    /// The settings of a connector named `hr-system`.
    pub fn connector(&self, commands: Value) -> Value {
        json!({ "name": "hr-system", "type": "http", "baseUrl": format!("{}/v1", self.url), "timeoutSeconds": 1, "commands": commands })
    }
}
