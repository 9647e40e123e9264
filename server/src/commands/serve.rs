//! `serve` and `demo`. They differ in their settings and routes, so no setting can turn one into the other.

use std::{
    net::{Ipv4Addr, SocketAddr},
    path::Path,
    time::Duration,
};

use anyhow::{Result, anyhow};
use axum::Router;
use countersign_core::{Clock, Core, infra::database::Database, jobs::Worker};
use tokio::{
    net::TcpListener,
    signal::unix::{SignalKind, signal},
    sync::watch,
};

use super::output::print_line;
use crate::{
    demo, logging,
    settings::Environment,
    web::{
        self,
        connections::{self, Limits},
    },
};

const DRAIN_TIMEOUT: Duration = Duration::from_secs(20);
const METRICS_CONNECTIONS: u32 = 16;

pub async fn production(address: SocketAddr, data_folder: &Path) -> Result<()> {
    let environment = Environment::of_process();
    let location = environment.database(data_folder);
    let (settings, oidc) = environment.production()?;
    let (listener, stop) = (listen(address).await?, ShutdownSignal::on_signal()?);
    let database = Database::open(location).await?;
    let result = async {
        let core = Core::start(&database, Clock::default(), settings).await?;
        run(&core, listener, web::router(core.clone(), oidc, Router::new())?, stop).await
    };
    let result = result.await;
    database.close().await;
    result
}

pub async fn demo(port: u16, data_folder: &Path) -> Result<()> {
    let environment = Environment::of_process();
    let location = environment.database(data_folder);
    let (listener, stop) = (listen((Ipv4Addr::LOCALHOST, port).into()).await?, ShutdownSignal::on_signal()?);
    let settings = environment.demo(listener.local_addr()?, data_folder)?;
    let database = Database::open(location).await?;
    let result = async {
        let core = Core::start(&database, Clock::default(), settings).await?;
        demo::make_sample_company(&core).await?;
        run(&core, listener, demo::router(&core, data_folder)?, stop).await
    };
    let result = result.await;
    database.close().await;
    result
}

async fn listen(address: SocketAddr) -> Result<TcpListener> {
    TcpListener::bind(address)
        .await
        .map_err(|error| anyhow!("Cannot listen on {address}: {error}. Choose another port with --port."))
}

async fn run(core: &Core, listener: TcpListener, router: Router, stop: ShutdownSignal) -> Result<()> {
    if let Some(address) = core.settings().metrics_address {
        let listener = TcpListener::bind(address)
            .await
            .map_err(|error| anyhow!("COUNTERSIGN_METRICS_ADDRESS: cannot listen on {address}: {error}."))?;
        let limits = Limits { connections: METRICS_CONNECTIONS, ..Limits::default() };
        let router = web::telemetry::metrics_router(core.clone());
        tokio::spawn(connections::serve(listener, router, limits, std::future::pending()));
    }
    let limits =
        Limits::for_this_process().map_err(|error| anyhow!("Cannot read the limit on open files: {error}."))?;
    let worker = Worker::new(core, stop.clone().requested()).await?;
    tracing::info!(address = %listener.local_addr()?, "listening");
    logging::flush();
    print_line(&format!("Countersign is ready at {}", core.settings().public_url))?;
    let server = connections::serve(listener, router, limits, stop.clone().requested());
    let work = async { tokio::join!(server, worker.run()) };
    tokio::select! {
        ((), ()) = work => Ok(()),
        () = async { stop.requested().await; tokio::time::sleep(DRAIN_TIMEOUT).await } => Ok(()),
    }
}

/// The shutdown signal. Its handlers are installed before PostgreSQL starts, so that an early Ctrl-C does not leave
/// that running.
#[derive(Clone)]
struct ShutdownSignal(watch::Receiver<bool>);

impl ShutdownSignal {
    fn on_signal() -> Result<Self> {
        let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
        let (sender, receiver) = watch::channel(false);
        tokio::spawn(async move {
            tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
            sender.send(true)
        });
        Ok(Self(receiver))
    }

    async fn requested(mut self) {
        let _ = self.0.wait_for(|requested| *requested).await;
    }
}
