//! Accepts HTTP connections, within limits on their number and on how long each may stay silent.

use std::{
    net::SocketAddr,
    pin::pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use axum::{Router, extract::ConnectInfo, http::Request, serve::Listener};
use hyper::{
    body::Incoming,
    server::conn::http1,
    service::{Service, service_fn},
};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio::{
    net::{TcpListener, TcpStream},
    sync::{Semaphore, watch},
};
use tokio_io_timeout::TimeoutStream;

const MAX_CONNECTIONS: u32 = 4_096;
/// File descriptors that are kept for the database, mail, storage and calls to other systems.
const RESERVED_FILES: u64 = 256;
const MAX_HEAD_BYTES: usize = 128 << 10;
/// A new connection gets this long to send its request, however crowded the server is.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub struct Limits {
    pub connections: u32,
    /// For a request's headers, counted from the connection's start or its last answer. So it limits idle time too.
    pub head: Duration,
    /// How long a body may stand still, on its way in or out.
    pub stall: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { connections: MAX_CONNECTIONS, head: Duration::from_secs(30), stall: Duration::from_secs(30) }
    }
}

impl Limits {
    /// Raises the process's limit on open files as far as it needs and may, and stays within that.
    pub fn for_this_process() -> nix::Result<Self> {
        let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
        let wanted = soft.max(hard.min(2 * u64::from(MAX_CONNECTIONS)));
        let files = setrlimit(Resource::RLIMIT_NOFILE, wanted, hard).map_or(soft, |()| wanted);
        let connections = files.saturating_sub(RESERVED_FILES).max(files / 2).min(MAX_CONNECTIONS.into());
        Ok(Self { connections: connections as u32, ..Self::default() })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pressure {
    None,
    /// Every place is taken, so the connections with no request under way make room.
    Crowded,
    ShuttingDown,
}

/// Serves until `shutdown`, and then until the requests under way are answered.
pub async fn serve(mut listener: TcpListener, router: Router, limits: Limits, shutdown: impl Future<Output = ()>) {
    let (router, places) = (router.with_state(()), Arc::new(Semaphore::new(limits.connections as usize)));
    let pressure = watch::Sender::new(Pressure::None);
    let accepting = async {
        loop {
            let (socket, peer) = Listener::accept(&mut listener).await;
            let mut place = Arc::clone(&places).try_acquire_owned().ok();
            if place.is_none() {
                pressure.send_replace(Pressure::Crowded);
                place = Arc::clone(&places).acquire_owned().await.ok();
                pressure.send_replace(Pressure::None);
            }
            let serving = serve_connection(socket, peer, router.clone(), limits, pressure.subscribe());
            tokio::spawn(async move {
                serving.await;
                drop(place);
            });
        }
    };
    tokio::select! { () = shutdown => {}, () = accepting => {} }
    drop(listener);
    pressure.send_replace(Pressure::ShuttingDown);
    let _all_closed = places.acquire_many(limits.connections).await;
}

async fn serve_connection(
    socket: TcpStream,
    peer: SocketAddr,
    router: Router,
    limits: Limits,
    mut pressure: watch::Receiver<Pressure>,
) {
    let (router, has_asked) = (TowerToHyperService::new(router), AtomicBool::new(false));
    let service = service_fn(|mut request: Request<Incoming>| {
        has_asked.store(true, Ordering::Relaxed);
        request.extensions_mut().insert(ConnectInfo(peer));
        request.extensions_mut().insert(limits);
        router.call(request)
    });
    let mut socket = TimeoutStream::new(socket);
    socket.set_write_timeout(Some(limits.stall));
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(limits.head).max_buf_size(MAX_HEAD_BYTES);
    let mut connection = pin!(http.serve_connection(TokioIo::new(Box::pin(socket)), service));
    let must_close = async {
        let _ = tokio::time::timeout(GRACE, pressure.wait_for(|now| *now == Pressure::ShuttingDown)).await;
        let _ = pressure.wait_for(|now| *now != Pressure::None).await;
    };
    // A connection's errors are its client's doing, and there is nobody to tell.
    tokio::select! { biased; _ = &mut connection => return, () = must_close => {} }
    // A graceful shutdown would wait for the rest of a first request's headers.
    if has_asked.load(Ordering::Relaxed) {
        connection.as_mut().graceful_shutdown();
        let _ = connection.await;
    }
}
