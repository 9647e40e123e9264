//! Runs. Every run is created in `submit`, and every transition is stored by `saving::save`.

mod changes;
mod errors;
mod export;
pub(crate) mod history;
mod idempotency;
mod lookups;
mod pages;
mod rechecks;
mod rows;
mod saving;
mod search;
mod stale;
pub(crate) mod store;
mod stuck_runs;
mod submit;
pub(crate) mod target;
mod triggers;
mod unbatched;
pub(crate) mod viewing;
mod words;
mod writing;

pub(crate) use changes::{apply, apply_in, attend, finish, lock_visible, run_script};
pub use changes::{cancel, comment, readdress, resubmit, retry};
pub use export::Export;
pub(crate) use idempotency::Idempotency;
pub(crate) use lookups::Lookups;
pub use pages::{detail, graph, reveal, revision};
pub(crate) use pages::{detail_at, group_scope, instructions};
pub(crate) use rechecks::{queue_rechecks, recheck};
pub use search::{list, summaries};
pub use stuck_runs::{count_stuck, stuck};
pub use submit::submit;
pub(crate) use submit::{NewRun, begin};
pub(crate) use triggers::{require_listening, start_from_event};
pub use viewing::{get, summaries_of, summary_by_number};
pub(crate) use words::reindex;
