//! Finds an action on the server by its name. `#[action]` registers each one, so there is no list to add to.

use countersign_core::{Actor, Core};

use super::{
    Fields, Outcome,
    actions::{BoxFuture, ClientHandler},
};
use crate::call::{CallError, serve};

pub type ActionResult = countersign_core::Result<Outcome>;

pub enum Handler {
    Server(for<'a> fn(&'a Core, &'a Actor, Fields) -> BoxFuture<'a, ActionResult>),
    /// The server runs this only for a post without scripts.
    Client(ClientHandler),
}

pub struct Registration {
    pub name: &'static str,
    pub handler: Handler,
}

inventory::collect!(Registration);

impl Registration {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        inventory::iter::<Self>.into_iter()
    }

    pub fn find(name: &str) -> Option<&'static Self> {
        Self::all().find(|action| action.name == name)
    }

    /// Whether it is served at `/fn/<name>`.
    pub fn has_endpoint(&self) -> bool {
        matches!(self.handler, Handler::Server(_))
    }

    /// The `Caller` must be in the reactive context, as for a server function.
    pub async fn run(&self, fields: Fields) -> Result<Outcome, CallError> {
        match self.handler {
            Handler::Server(handle) => serve(|core, actor| async move { handle(&core, &actor, fields).await }).await,
            Handler::Client(handle) => handle(fields).await,
        }
    }
}
