//! The log. A thread of its own writes it, so that a reader of standard error who is slow or gone blocks nothing else.
//! Lines that find its queue full are dropped and counted. A file needs no reader, so it is written directly.

use std::{
    backtrace::Backtrace,
    fs::File,
    io::{self, IsTerminal, Write},
    os::fd::AsFd,
    sync::{
        LazyLock,
        atomic::{AtomicU64, Ordering},
        mpsc::{Receiver, SyncSender, sync_channel},
    },
    thread,
    time::Duration,
};

use anyhow::{Result, bail};
use tracing_subscriber::EnvFilter;

const QUEUED_LINES: usize = 2_048;
const FLUSH_TIMEOUT: Duration = Duration::from_secs(1);

enum Message {
    Line(Vec<u8>),
    /// Asks to be told when the lines before it have been written.
    Flush(SyncSender<()>),
}

static DROPPED: AtomicU64 = AtomicU64::new(0);

static IS_FILE: LazyLock<bool> = LazyLock::new(|| {
    let metadata = io::stderr().as_fd().try_clone_to_owned().and_then(|stderr| File::from(stderr).metadata());
    metadata.is_ok_and(|metadata| metadata.is_file())
});

static QUEUE: LazyLock<SyncSender<Message>> = LazyLock::new(|| {
    let (sender, receiver) = sync_channel(QUEUED_LINES);
    thread::spawn(move || write_out(&receiver));
    sender
});

/// Standard error, without the wait for a reader. Each write must be a whole line.
pub struct Log;

impl Write for Log {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let is_kept = match *IS_FILE {
            true => io::stderr().write_all(line).is_ok(),
            false => QUEUE.try_send(Message::Line(line.to_vec())).is_ok(),
        };
        if !is_kept {
            DROPPED.fetch_add(1, Ordering::Relaxed);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn start() -> Result<()> {
    let default = "info,graphile_worker=warn,rmcp=warn,sqlx=warn";
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| default.into());
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(|| Log);
    match std::env::var("COUNTERSIGN_LOG_FORMAT").unwrap_or_default().trim() {
        "" | "text" => log.with_ansi(io::stderr().is_terminal()).init(),
        "json" => log.json().flatten_event(true).with_span_list(false).init(),
        _ => bail!("COUNTERSIGN_LOG_FORMAT: expected text or json"),
    }
    // The default hook writes to standard error itself.
    std::panic::set_hook(Box::new(|panic| {
        tracing::error!(backtrace = %Backtrace::capture(), "{panic}");
        flush();
    }));
    Ok(())
}

/// Waits a moment at most until what has been logged is written.
pub fn flush() {
    let (sender, written) = sync_channel(1);
    if QUEUE.try_send(Message::Flush(sender)).is_ok() {
        let _ = written.recv_timeout(FLUSH_TIMEOUT);
    }
}

pub fn dropped_lines() -> u64 {
    DROPPED.load(Ordering::Relaxed)
}

fn write_out(queue: &Receiver<Message>) {
    let mut reported = 0;
    while let Ok(first) = queue.recv() {
        for message in [first].into_iter().chain(queue.try_iter()) {
            match message {
                // If standard error is closed, there is nowhere to say so.
                Message::Line(line) => drop(io::stderr().write_all(&line)),
                Message::Flush(written) => drop(written.send(())),
            }
        }
        let dropped = dropped_lines();
        if dropped > reported {
            tracing::warn!(count = dropped - reported, "log lines were dropped, because they were not read in time");
            reported = dropped;
        }
    }
}
